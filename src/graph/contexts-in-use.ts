import { cutIntoUnits, type Units } from '../fst/ops/parallel/units.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { allocate, IntList } from '../support/arrays.js';
import { ABSENT } from '../support/hash.js';
import { PairMap } from '../support/pair-map.js';
import { ScratchList } from '../support/scratch.js';
import type { ContextTransducer } from './context.js';
import { type ContextTable, ContextTabulator } from './context-table.js';

/** Contexts beyond the first, per state of PG and phone of context. The English triphone models have 0.15 to 0.2. */
const OTHER_CONTEXTS_PER_STATE = 0.15;
/**
 * States of det(H̃ ∘ C̃ ∘ PG), per arc of C̃ ∘ PG and HMM state. The full English graph needs about 80% of this guess.
 */
const STATES_PER_ARC = 0.15;
/** PG's states are taken in stretches of 2 to this power, whose arcs fit in the processor's cache. */
const STRETCH_BITS = 13;
/** How many pairs are expanded before their targets are looked up, so that the look-ups' cache misses overlap. */
const BATCH = 128;

/** What a walk through C̃ ∘ PG finds, without storing it. */
export interface ContextsInUse {
  numStates: number;
  numArcs: number;
  /** PG's states, cut so that det(H̃ ∘ C̃ ∘ PG) has about as many states in each unit. */
  units: Units;
  /** Only the arcs that the walk took. */
  table: ContextTable;
}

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

/**
 * A state of C̃ ∘ PG is a pair: a state of PG, and a context, which is a state of C̃. The walk sweeps over PG's
 * stretches in order until no pair is waiting, since following the arcs would miss the cache. The hottest methods are
 * closures, for the reason that `scratch.ts` gives.
 */
class ContextWalk {
  private readonly table: ContextTabulator;
  /** For each state of PG, 1 + the first context that it was reached in. Most have no other. */
  private readonly firstContext: Int32Array;
  private readonly otherContexts: PairMap;
  /** For each stretch, the pairs that are yet to be expanded. */
  private readonly waiting: IntList[];
  /** The pairs that a batch's arcs enter. */
  private readonly targets = new ScratchList();
  /** For each state of PG, how many arcs leave it in all of its contexts. */
  private readonly arcsAt: Int32Array;
  private numStates = 0;
  private numArcs = 0;

  constructor(
    private readonly C: ContextTransducer,
    private readonly PG: PackedFst,
  ) {
    this.table = new ContextTabulator(C);
    this.firstContext = allocate(Int32Array, PG.numStates, true);
    this.arcsAt = allocate(Int32Array, PG.numStates, true);
    this.otherContexts = new PairMap(OTHER_CONTEXTS_PER_STATE * PG.numStates * (C.model.contextWidth - 1));
    this.waiting = Array.from({ length: (PG.numStates >> STRETCH_BITS) + 1 }, () => new IntList());
  }

  run(grain: number): ContextsInUse | undefined {
    const { C, PG, table, waiting, arcsAt } = this;
    this.targets.push(PG.start);
    this.targets.push(C.start);
    this.reachTargets();
    while (waiting.some((pairs) => pairs.length > 0)) {
      for (const pairs of waiting) {
        while (pairs.length > 0) {
          this.expandBatch(pairs);
          this.reachTargets();
          if (table.isTooLarge) return undefined;
        }
      }
    }
    const { typicalHmmLength } = C.model;
    const sizeAt = (state: number): number => typicalHmmLength * (1 + STATES_PER_ARC * arcsAt[state]);
    const { numStates, numArcs } = this;
    return { numStates, numArcs, table: table.finish(), units: cutIntoUnits(PG.numStates, sizeAt, grain) };
  }

  /** Pops a batch of waiting pairs, and lists in `targets` the pairs that their arcs enter. */
  private readonly expandBatch = (pairs: IntList): void => {
    const { C, table, targets, arcsAt } = this;
    const { firstArc, input, next } = this.PG;
    const { values, length } = pairs;
    pairs.length = Math.max(length - 2 * BATCH, 0);
    for (let at = pairs.length; at < length; at += 2) {
      const state = values[at];
      const context = values[at + 1];
      const before = targets.length;
      // Past the end of the utterance, C̃ empties its window on arcs that write nothing, before PG moves again.
      if (C.isFlushing(context)) this.addTarget(state, table.follow(context, table.flush));
      else
        for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++)
          this.addTarget(next[arc], table.follow(context, input[arc]));
      arcsAt[state] += (targets.length - before) >> 1;
    }
    this.numArcs += targets.length >> 1;
  };

  private addTarget(state: number, context: number): void {
    if (context === ABSENT) return;
    this.targets.push(state);
    this.targets.push(context);
  }

  private readonly reachTargets = (): void => {
    const { firstContext, otherContexts, waiting } = this;
    const { values, length } = this.targets;
    // Most targets are known by their first context. This scan does not branch on that, so its cache misses overlap.
    let numOthers = 0;
    for (let at = 0; at < length; at += 2) {
      const state = values[at];
      const context = values[at + 1];
      values[numOthers] = state;
      values[numOthers + 1] = context;
      numOthers += 2 * +(firstContext[state] !== context + 1);
    }
    for (let at = 0; at < numOthers; at += 2) {
      const state = values[at];
      const context = values[at + 1];
      const numKnown = otherContexts.size;
      if (firstContext[state] === 0) firstContext[state] = context + 1;
      else if (firstContext[state] === context + 1 || otherContexts.intern(state, context) < numKnown)
        continue;
      waiting[state >> STRETCH_BITS].push(state);
      waiting[state >> STRETCH_BITS].push(context);
      this.numStates++;
    }
    this.targets.length = 0;
  };
}
