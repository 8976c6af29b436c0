import { EPSILON, NO_STATE } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { cutIntoUnits, type Units } from '../ops/parallel/units.js';
import { allocate, grown, IntList, warmAt } from '../support/arrays.js';
import { PairMap } from '../support/pair-map.js';
import type { ContextTransducer } from './context.js';

/** C̃'s arcs as a table that threads can share. A row is a state, and a column is the label that the arc writes. */
export interface ContextTable {
  start: number;
  numStates: number;
  numColumns: number;
  /** Two integers a cell: 1 + the arc's next state, or 0 if there is no arc, and the label that it reads. */
  cells: Int32Array;
  isFinal: Uint8Array;
}

/** What a walk through C̃ ∘ PG finds, without storing it. */
export interface ContextsInUse {
  numStates: number;
  numArcs: number;
  /** PG's states, cut so that det(H̃ ∘ C̃ ∘ PG) has about as many states in each unit. */
  units: Units;
  /** Only the arcs that the walk took. */
  table: ContextTable;
}

/** A table of more cells would be too sparse to be worth its 128 MB. Triphones of 170 phones take 0.7 million. */
const MAX_CELLS = 1 << 24;

/**
 * Walks C̃ ∘ PG, which makes C̃ compute just the arcs and HMMs that the graph needs. Threads cannot share a machine that
 * numbers its states as it goes, so this comes first. O(V + E) of the composition. Gives `undefined` if the table
 * grows too large, as that of a wide context does.
 */
export function findContextsInUse(
  C: ContextTransducer,
  PG: PackedFst,
  grain: number,
): ContextsInUse | undefined {
  return new ContextWalk(C, PG).run(grain);
}

/** The end of a list. */
const NONE = 0;
/** For each phone of context. The English triphone models have 0.15 to 0.2. */
const OTHER_CONTEXTS_PER_STATE = 0.15;
/** For each state of an HMM. With this, the units of the full English graph come to about 80% of the guess. */
const STATES_PER_ARC = 0.15;
const FIRST_WAITS = 1;
const OTHERS_WAIT = 2;

/**
 * It sweeps over PG's states in order until no context is left waiting. Following the arcs instead would jump about in
 * memory, and take twice as long.
 */
class ContextWalk {
  private readonly numColumns: number;
  private cells = new Int32Array(0);
  /** For each state of PG, 1 + the first context that it was reached in. Most have no other. */
  private readonly firstContext: Int32Array;
  private readonly otherContexts: PairMap;
  /** Each state's contexts that are yet to be expanded: a flag for the first, and a linked list of the others. */
  private readonly isWaiting: Uint8Array;
  private readonly lastOther: Int32Array;
  /** Pairs of a context and the place of the pair before it. */
  private readonly others = new IntList();
  /** The first state that the next sweep must look at. */
  private restartAt = 0;
  /** The state that the sweep has come to. */
  private turn = 0;
  /** For each state of PG, how many arcs leave it in all of its contexts. */
  private readonly arcsAt: Int32Array;

  constructor(
    private readonly C: ContextTransducer,
    private readonly PG: PackedFst,
  ) {
    this.numColumns = C.numLabels;
    this.firstContext = allocate(Int32Array, PG.numStates, true);
    this.isWaiting = new Uint8Array(PG.numStates);
    this.lastOther = allocate(Int32Array, PG.numStates, true);
    this.arcsAt = allocate(Int32Array, PG.numStates, true);
    this.otherContexts = new PairMap(OTHER_CONTEXTS_PER_STATE * PG.numStates * (C.model.contextWidth - 1));
    this.others.push(NONE);
  }

  run(grain: number): ContextsInUse | undefined {
    const { C, PG, numColumns, arcsAt } = this;
    this.reach(PG.start, C.start);
    while (this.restartAt < PG.numStates) if (!this.sweep()) return undefined;
    let [numStates, numArcs] = [this.otherContexts.size, 0];
    for (let state = 0; state < PG.numStates; state++) {
      numStates += +(this.firstContext[state] !== 0);
      numArcs += arcsAt[state];
    }
    const cells = allocate(Int32Array, 2 * C.numStates * numColumns, true);
    cells.set(this.cells.subarray(0, cells.length));
    const isFinal = new Uint8Array(C.numStates).map((_, context) => +(C.final(context) === C.semiring.one));
    const table = { start: C.start, numStates: C.numStates, numColumns, cells, isFinal };
    const sizeAt = (state: number): number => C.model.typicalHmmLength * (1 + STATES_PER_ARC * arcsAt[state]);
    return { numStates, numArcs, table, units: cutIntoUnits(PG.numStates, sizeAt, grain) };
  }

  /** Returns whether the table still fits. */
  private sweep(): boolean {
    const { isWaiting, lastOther, others, arcsAt } = this;
    const first = this.restartAt;
    this.restartAt = isWaiting.length;
    for (let state = first; state < isWaiting.length; state++) {
      while (isWaiting[state] !== 0) {
        let context = this.firstContext[state] - 1;
        if (isWaiting[state] & FIRST_WAITS) {
          isWaiting[state] ^= FIRST_WAITS;
        } else {
          context = others.values[lastOther[state]];
          lastOther[state] = others.values[lastOther[state] + 1];
          if (lastOther[state] === NONE) isWaiting[state] = 0;
        }
        const rowEnd = (context + 1) * this.numColumns;
        if (rowEnd > MAX_CELLS) return false;
        if (2 * rowEnd > this.cells.length) this.cells = grown(this.cells, 2 * rowEnd);
        this.turn = state;
        arcsAt[state] += this.expand(state, context);
      }
    }
    return true;
  }

  /** Returns how many arcs leave the pair. */
  private expand(state: number, context: number): number {
    const { firstArc, input, next } = this.PG;
    // Past the end of the utterance, C̃ empties its window on arcs that write nothing, before PG moves again.
    const flushed = this.C.isFlushing(context) ? this.successor(context, EPSILON) : NO_STATE;
    if (flushed !== NO_STATE) {
      this.reach(state, flushed);
      return 1;
    }
    let degree = 0;
    warmAt(this.firstContext, next, firstArc[state], firstArc[state + 1]);
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      const nextContext = input[arc] === EPSILON ? context : this.successor(context, input[arc]);
      if (nextContext === NO_STATE) continue;
      this.reach(next[arc], nextContext);
      degree++;
    }
    return degree;
  }

  private successor(context: number, label: number): number {
    const { cells } = this;
    const cell = 2 * (context * this.numColumns + label);
    if (cells[cell] === 0) {
      const { input, next, begin, end } = this.C.match(context, label);
      if (begin === end) return NO_STATE;
      cells[cell] = next[begin] + 1;
      cells[cell + 1] = input[begin];
    }
    return cells[cell] - 1;
  }

  private reach(state: number, context: number): void {
    const { firstContext, otherContexts, others } = this;
    if (firstContext[state] === context + 1) return;
    if (firstContext[state] === 0) {
      firstContext[state] = context + 1;
      this.isWaiting[state] = FIRST_WAITS;
    } else {
      const numKnown = otherContexts.size;
      if (otherContexts.intern(state, context) < numKnown) return;
      others.push(context);
      others.push(this.lastOther[state]);
      this.lastOther[state] = others.length - 2;
      this.isWaiting[state] |= OTHERS_WAIT;
    }
    if (state < this.turn) this.restartAt = Math.min(this.restartAt, state);
  }
}
