import { IntList, lowerBound } from '../../support/arrays.js';
import { EPSILON } from '../fst.js';
import type { PackedFst } from '../packed-fst.js';
import { stronglyConnected } from './strongly-connected.js';

/**
 * For each state, the labels that it can write next, however many arcs that write nothing come first.
 *
 * Labels are ranked from 1 in depth-first order, so that in a prefix tree a state's labels are one interval of
 * ranks. Reaching a final state counts as one more label. O(E + I log I) for I intervals in all.
 *
 * Take a lexicon tree of "cat", "cab" and "dog", which get the ranks 1, 2 and 3. The state after `c` reaches [1,
 * 3), the one after `d` reaches [3, 4), and the root reaches [1, 4). To ask whether "dog" can follow `c` is then to
 * compare 3 with two bounds, however many words there are.
 *
 * See Allauzen, Riley and Schalkwyk, "A Filter-based Algorithm for Efficient Composition of Finite-State
 * Transducers", section 2.4.3.
 */
export class LabelReach {
  readonly rankOf = new Map<number, number>();
  /** 0 if no state is final. */
  finalRank = 0;
  /** Pairs of a first rank and the one after the last, sorted and apart. */
  private readonly bounds = new IntList();
  private readonly firstBound = new IntList();
  private readonly componentOf: Int32Array;

  constructor(private readonly fst: PackedFst) {
    const { componentOf, states } = stronglyConnected(fst, (arc) => fst.output[arc] === EPSILON);
    this.componentOf = componentOf;
    this.firstBound.push(0);
    const intervals: [number, number][] = [];
    for (const [i, state] of states.entries()) {
      this.gather(state, intervals);
      if (i + 1 === states.length || componentOf[states[i + 1]] !== componentOf[state])
        this.merge(intervals.splice(0));
    }
  }

  numIntervals(state: number): number {
    const component = this.componentOf[state];
    return (this.firstBound.values[component + 1] - this.firstBound.values[component]) >> 1;
  }

  /** Interval `i` of a state is `[bound(2i), bound(2i + 1))`. */
  bound(state: number, index: number): number {
    return this.bounds.values[this.firstBound.values[this.componentOf[state]] + index];
  }

  reaches(state: number, rank: number): boolean {
    const first = this.firstBound.values[this.componentOf[state]];
    const end = this.firstBound.values[this.componentOf[state] + 1];
    return lowerBound(this.bounds.values, first, end, rank + 1) % 2 === 1;
  }

  private gather(state: number, intervals: [number, number][]): void {
    const { firstArc, output, next } = this.fst;
    const newRank = (): number => this.rankOf.size + (this.finalRank > 0 ? 2 : 1);
    if (this.fst.isFinal(state)) {
      this.finalRank ||= newRank();
      intervals.push([this.finalRank, this.finalRank + 1]);
    }
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      if (output[arc] !== EPSILON) {
        const rank = this.rankOf.get(output[arc]) ?? newRank();
        this.rankOf.set(output[arc], rank);
        intervals.push([rank, rank + 1]);
      } else if (this.componentOf[next[arc]] !== this.componentOf[state]) {
        for (let i = 0; i < this.numIntervals(next[arc]); i++)
          intervals.push([this.bound(next[arc], 2 * i), this.bound(next[arc], 2 * i + 1)]);
      }
    }
  }

  private merge(intervals: [number, number][]): void {
    const { bounds } = this;
    const first = bounds.length;
    for (const [begin, end] of intervals.sort((a, b) => a[0] - b[0])) {
      if (bounds.length > first && begin <= bounds.values[bounds.length - 1]) {
        bounds.push(Math.max(bounds.pop(), end));
      } else {
        bounds.push(begin);
        bounds.push(end);
      }
    }
    this.firstBound.push(bounds.length);
  }
}
