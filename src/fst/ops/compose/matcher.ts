import { grown, lowerBound } from '../../../support/arrays.js';
import { IndexSorter } from '../../../support/sort.js';
import { Arcs } from '../../arcs.js';
import { EPSILON, type Fst } from '../../fst.js';
import { PackedFst } from '../../packed-fst.js';
import type { Semiring } from '../../semiring.js';
import { ensureSorted } from '../arc-sort.js';

/** A machine that can find a state's arcs by their output label: the left side of a composition. */
export interface Matcher extends Fst {
  /** The arcs of `state` that write `label`. The next call on this machine reuses the object. */
  match(state: number, label: number): Arcs;
  /** How many arcs of `state` write something other than ε. */
  numWriting(state: number): number;
}

export function matcherFor(fst: Fst | Matcher): Matcher {
  if ('match' in fst) return fst;
  return fst instanceof PackedFst ? new PackedMatcher(fst) : new CachedMatcher(fst);
}

/** A state with this many arcs, such as a lexicon's root, gets a table by label. With fewer, a binary search is short. */
const TABLE_FROM = 64;
/** A state whose labels are sparser than this gets no table, which saves memory and costs searches. */
const MAX_TABLE_ENTRIES_PER_ARC = 16;

class PackedMatcher implements Matcher {
  readonly semiring: Semiring;
  readonly start: number;
  readonly numStates: number;
  readonly sizeHint: number;
  private readonly fst: PackedFst;
  private readonly window: Arcs;
  private readonly firstWriting: Int32Array;
  /** For each state, its place in `tables`, or 0 for none. */
  private readonly tableOf: Int32Array;
  /** A table holds, for each label, the state's first arc with that label or a higher one. */
  private readonly tables: Int32Array[] = [new Int32Array(0)];

  constructor(unsorted: PackedFst) {
    const fst = ensureSorted(unsorted, 'output');
    this.fst = fst;
    this.semiring = fst.semiring;
    this.start = fst.start;
    this.numStates = fst.numStates;
    this.sizeHint = fst.sizeHint;
    this.window = new Arcs(fst.input, fst.output, fst.weight, fst.next);
    this.firstWriting = new Int32Array(fst.numStates);
    this.tableOf = new Int32Array(fst.numStates);
    for (let state = 0; state < fst.numStates; state++) this.index(state);
  }

  final(state: number): number {
    return this.fst.final(state);
  }

  arcs(state: number): Arcs {
    return this.fst.arcs(state);
  }

  numWriting(state: number): number {
    return this.fst.firstArc[state + 1] - this.firstWriting[state];
  }

  match(state: number, label: number): Arcs {
    const { firstArc, output } = this.fst;
    if (label === EPSILON) return this.window.select(firstArc[state], this.firstWriting[state]);
    const table = this.tables[this.tableOf[state]];
    if (label + 1 < table.length) return this.window.select(table[label], table[label + 1]);
    const last = firstArc[state + 1];
    const begin = lowerBound(output, this.firstWriting[state], last, label);
    let end = begin;
    while (end < last && output[end] === label) end++;
    return this.window.select(begin, end);
  }

  private index(state: number): void {
    const { output, begin, end } = this.fst.arcs(state);
    this.firstWriting[state] = lowerBound(output, begin, end, EPSILON + 1);
    const degree = end - begin;
    if (degree < TABLE_FROM || output[end - 1] > MAX_TABLE_ENTRIES_PER_ARC * degree) return;
    const table = new Int32Array(output[end - 1] + 2);
    for (let label = 0, arc = begin; label < table.length; label++) {
      while (arc < end && output[arc] < label) arc++;
      table[label] = arc;
    }
    this.tableOf[state] = this.tables.push(table) - 1;
  }
}

/** Matches in a machine that is computed on demand, by keeping the arcs of each state asked for, sorted. */
export class CachedMatcher implements Matcher {
  readonly semiring: Semiring;
  readonly start: number;
  readonly sizeHint: number;
  private readonly kept = Arcs.withCapacity();
  private numKept = 0;
  /** For each state, 1 + where its arcs begin in `kept`, or 0 until it is asked for; and where they end. */
  private begin = new Int32Array(16);
  private end = new Int32Array(16);
  private readonly sorter = new IndexSorter();

  constructor(private readonly fst: Fst) {
    this.semiring = fst.semiring;
    this.start = fst.start;
    this.sizeHint = fst.sizeHint;
  }

  get numStates(): number {
    return this.fst.numStates;
  }

  final(state: number): number {
    return this.fst.final(state);
  }

  arcs(state: number): Arcs {
    if (!(this.begin[state] > 0)) this.keep(state);
    return this.kept.select(this.begin[state] - 1, this.end[state]);
  }

  match(state: number, label: number): Arcs {
    const { output, begin, end } = this.arcs(state);
    const first = lowerBound(output, begin, end, label);
    return this.kept.select(first, lowerBound(output, first, end, label + 1));
  }

  numWriting(state: number): number {
    const { output, begin, end } = this.arcs(state);
    return end - lowerBound(output, begin, end, EPSILON + 1);
  }

  private keep(state: number): void {
    if (state >= this.begin.length)
      [this.begin, this.end] = [grown(this.begin, state + 1), grown(this.end, state + 1)];
    const { input, output, weight, next, begin, end } = this.fst.arcs(state);
    const order = this.sorter.sort(begin, end, output, input);
    const kept = this.kept.select(0, this.numKept);
    this.begin[state] = kept.end + 1;
    for (let i = 0; i < end - begin; i++)
      kept.add(input[order[i]], output[order[i]], weight[order[i]], next[order[i]]);
    this.end[state] = this.numKept = kept.end;
  }
}
