import { EPSILON } from '../fst/fst.js';
import { allocate, grown, IntList } from '../support/arrays.js';
import { ABSENT } from '../support/hash.js';
import type { ContextTransducer } from './context.js';

/**
 * The arcs of C̃ that a graph uses, as tables that threads can share. An arc is looked up by its state and the label
 * that it writes. Its input depends on the state and only the label's key (see `ContextTransducer.keyOf`), and its next
 * state on the label and only the state's most recent phones. With a separate table for each, the English triphones fit
 * in the processor's cache.
 */
export interface ContextTable {
  start: number;
  numStates: number;
  isFinal: Uint8Array;
  isFlushing: Uint8Array;
  /** A made-up label under which a flushing state's arc is listed. Under ε, C̃ stands still while PG takes an ε-arc. */
  flush: number;
  /** A row for each state, and a column for each key: 1 + the label that the arc reads, or 0 if there is no arc. */
  inputs: Int32Array;
  numKeys: number;
  keyOf: Int32Array;
  /**
   * 1 + the next state, or 0 for a self-loop. A state's row begins at `rowOf[state]`, and has a column for each label.
   */
  successors: Int32Array;
  rowOf: Int32Array;
}

/** The input label of the arc that writes `label`, or `ABSENT` if there is no such arc. */
export function inputOf(table: ContextTable, state: number, label: number): number {
  return table.inputs[state * table.numKeys + table.keyOf[label]] - 1;
}

export function successorOf(table: ContextTable, state: number, label: number): number {
  const next = table.successors[table.rowOf[state] + label] - 1;
  return next === ABSENT ? state : next;
}

/** Tables of more cells would be too sparse to be worth their 128 MB. The English triphones take 0.15 million. */
const MAX_CELLS = 1 << 25;

/** Fills a `ContextTable` with the arcs that it is asked for. */
export class ContextTabulator {
  readonly flush: number;
  private readonly keyOf: Int32Array;
  private readonly numKeys: number;
  /** 1 for ε and the disambiguation symbols, which C̃ passes through without changing its state. */
  private readonly isPassed: Uint8Array;
  private inputs = new Int32Array(0);
  private successors = new Int32Array(0);
  private readonly rowOf = new IntList();

  constructor(private readonly C: ContextTransducer) {
    this.flush = C.numLabels;
    const keys = new Map<number, number>();
    this.keyOf = Int32Array.from({ length: this.flush + 1 }, (_, label) => {
      const key = label === this.flush || label === EPSILON ? ~label : C.keyOf(label);
      if (!keys.has(key)) keys.set(key, keys.size);
      return keys.get(key) as number;
    });
    this.numKeys = keys.size;
    this.isPassed = new Uint8Array(this.flush + 1);
    for (const label of [EPSILON, ...C.disambig]) this.isPassed[label] = 1;
    this.addRows();
  }

  get isTooLarge(): boolean {
    return this.rowOf.length * this.numKeys + this.successors.length / 2 > MAX_CELLS;
  }

  /** Where the arc that writes `label` leads, or `ABSENT` if there is none. */
  follow(state: number, label: number): number {
    const isKnown = this.inputs[state * this.numKeys + this.keyOf[label]] !== 0;
    const next = this.isPassed[label] ? state : this.successors[this.rowOf.values[state] + label] - 1;
    return isKnown && next !== ABSENT ? next : this.compute(state, label);
  }

  finish(): ContextTable {
    const { C, flush, numKeys, keyOf } = this;
    const shared = (cells: Int32Array): Int32Array => {
      const copy = allocate(Int32Array, cells.length, true);
      copy.set(cells);
      return copy;
    };
    const flags = (holds: (state: number) => boolean): Uint8Array =>
      new Uint8Array(C.numStates).map((_, state) => +holds(state));
    return {
      start: C.start,
      numStates: C.numStates,
      isFinal: flags((state) => C.final(state) === C.semiring.one),
      isFlushing: flags((state) => C.isFlushing(state)),
      flush,
      inputs: shared(this.inputs.subarray(0, C.numStates * numKeys)),
      numKeys,
      keyOf,
      successors: shared(this.successors),
      rowOf: shared(this.rowOf.view()),
    };
  }

  private compute(state: number, label: number): number {
    const cell = state * this.numKeys + this.keyOf[label];
    if (label === EPSILON) {
      this.inputs[cell] = EPSILON + 1;
      return state;
    }
    const { input, next, begin, end } = this.C.match(state, label === this.flush ? EPSILON : label);
    if (begin === end) return ABSENT;
    this.inputs[cell] = input[begin] + 1;
    if (!this.isPassed[label]) this.successors[this.rowOf.values[state] + label] = next[begin] + 1;
    if (this.rowOf.length < this.C.numStates) this.addRows();
    return next[begin];
  }

  private addRows(): void {
    const { C, rowOf, numKeys } = this;
    const numLabels = this.flush + 1;
    while (rowOf.length < C.numStates) {
      const row = C.futureOf(rowOf.length) * numLabels;
      rowOf.push(row);
      if (row + numLabels > this.successors.length) this.successors = grown(this.successors, row + numLabels);
    }
    if (rowOf.length * numKeys > this.inputs.length) this.inputs = grown(this.inputs, rowOf.length * numKeys);
  }
}
