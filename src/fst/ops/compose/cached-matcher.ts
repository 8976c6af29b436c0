import { grown, lowerBound } from '../../../support/arrays.js';
import { IndexSorter } from '../../../support/sort.js';
import { Arcs } from '../../arcs.js';
import { EPSILON, type Fst } from '../../fst.js';
import type { Semiring } from '../../semiring.js';
import type { Matcher } from './matcher.js';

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
