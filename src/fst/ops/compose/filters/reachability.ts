import { lowerBound } from '../../../../support/arrays.js';
import { EPSILON } from '../../../fst.js';
import type { PackedFst } from '../../../packed-fst.js';
import { type Semiring, sumOf } from '../../../semiring.js';
import { arcSort } from '../../arc-sort.js';
import { LabelReach } from '../../label-reach.js';
import { BLOCKED, type Filter, type FilterFactory, type Move } from './filter.js';

export interface ReachabilityOptions {
  /** Once only one right arc can still match, take it at once. */
  pushLabels?: boolean;
  /** Pay ahead the sum of the right arcs that can still match. */
  pushWeights?: boolean;
}

/**
 * Returns a filter that lets the left side follow an arc that writes nothing only towards a label that the right
 * side can read. It suits a determinized lexicon, which writes its words late.
 *
 * Requires no other ε-filter: it includes ε-sequencing, right side first, which its test depends on.
 *
 * Cost: for each step, a search for each of the left state's intervals or the right state's arcs, whichever are
 * fewer; pushing weights also visits each match.
 *
 * See Allauzen, Riley and Schalkwyk, "A Filter-based Algorithm for Efficient Composition of Finite-State
 * Transducers", section 2.4.3 and the two after it.
 *
 * @example
 * const [left, right] = [linearAcceptor([EPSILON, 1]), linearAcceptor([2])];
 * materialize(compose(left, right)).numStates; // => 2
 * materialize(compose(left, right, { filter: labelReachabilityFilter() })).numStates; // => 1
 */
export function labelReachabilityFilter(options: ReachabilityOptions = {}): FilterFactory {
  return (left, right) => new ReachabilityFilter(left, right, options);
}

/** The left side has moved alone, so the right may not, and any weight has been paid ahead. */
const LOOKING_AHEAD = 1;
/** A higher filter state is this offset plus a residual label: one that the right has read, and the left must write. */
const RESIDUAL_OFFSET = 1;
/** The rank of a label that the left side never writes. One more than this must still fit in 32 bits. */
const UNREACHABLE = 2 ** 31 - 2;

class ReachabilityFilter implements Filter {
  private readonly semiring: Semiring;
  private readonly reach: LabelReach;
  /** The right machine with its inputs as ranks, and sorted by them. */
  private readonly ranked: PackedFst;
  private readonly labelOfRank: number[] = [];
  /** What the last look ahead found: how many ways on, the last arc among them, and their total weight. */
  private numWays = 0;
  private lastArc = -1;
  private total = 0;
  /** The weight already paid on the way to the pair of states that was last asked about. */
  private readonly paid = { left: -1, right: -1, weight: 0 };

  constructor(
    left: PackedFst,
    right: PackedFst,
    private readonly options: ReachabilityOptions,
  ) {
    this.semiring = right.semiring;
    this.reach = new LabelReach(left);
    const { rankOf } = this.reach;
    for (const [label, rank] of rankOf) this.labelOfRank[rank] = label;
    this.ranked = arcSort(
      right.with({ input: right.input.map((label) => rankOf.get(label) ?? UNREACHABLE) }),
      'input',
    );
  }

  owedLabel(state: number): number {
    return Math.max(state - RESIDUAL_OFFSET, EPSILON);
  }

  final(state: number, left: number, right: number): number {
    const { semiring } = this;
    return this.owedLabel(state) === EPSILON
      ? semiring.divide(semiring.one, this.paidAhead(state, left, right))
      : semiring.zero;
  }

  step(left: Move, right: Move, state: number): number {
    const { semiring } = this;
    const residual = this.owedLabel(state);
    if (left.stays) return state === 0 ? 0 : BLOCKED;
    if (residual !== EPSILON) {
      if (left.output === residual) return 0;
      return this.reach.reaches(left.next, this.reach.rankOf.get(residual) as number) ? state : BLOCKED;
    }
    if (left.output === EPSILON && !right.stays) return BLOCKED;
    const paid = this.paidAhead(state, left.from, right.from);
    const next = right.stays ? this.lookAhead(left, right) : 0;
    right.weight = semiring.divide(right.weight, paid);
    return next;
  }

  private lookAhead(left: Move, right: Move): number {
    const { ranked, options } = this;
    this.survey(left.next, right.from);
    if (this.numWays === 0 || (options.pushWeights && this.total === this.semiring.zero)) return BLOCKED;
    if (options.pushLabels && this.numWays === 1 && this.lastArc >= 0) {
      const arc = this.lastArc;
      right.stays = false;
      right.input = this.labelOfRank[ranked.input[arc]];
      right.output = ranked.output[arc];
      right.weight = ranked.weight[arc];
      right.next = ranked.next[arc];
      return RESIDUAL_OFFSET + right.input;
    }
    if (options.pushWeights) right.weight = this.total;
    return LOOKING_AHEAD;
  }

  /** The weight pushed on the way to a pair of states. It follows from the pair, so the filter state need not hold it. */
  private paidAhead(state: number, left: number, right: number): number {
    const { paid } = this;
    if (state !== LOOKING_AHEAD || !this.options.pushWeights) return this.semiring.one;
    if (paid.left !== left || paid.right !== right) {
      this.survey(left, right);
      paid.left = left;
      paid.right = right;
      paid.weight = this.total;
    }
    return paid.weight;
  }

  /** Finds the exits of the `right` state that the `left` state can still match. */
  private survey(left: number, right: number): void {
    const { reach, ranked } = this;
    const canEnd = ranked.isFinal(right) && reach.reaches(left, reach.finalRank);
    this.numWays = canEnd ? 1 : 0;
    this.lastArc = -1;
    this.total = canEnd ? ranked.final(right) : this.semiring.zero;
    const end = ranked.firstArc[right + 1];
    let arc = ranked.firstArc[right];
    if (end - arc <= reach.numIntervals(left)) {
      for (; arc < end; arc++) if (reach.reaches(left, ranked.input[arc])) this.count(arc, arc + 1);
      return;
    }
    for (let interval = 0; interval < reach.numIntervals(left) && arc < end; interval++) {
      const first = lowerBound(ranked.input, arc, end, reach.bound(left, 2 * interval));
      arc = lowerBound(ranked.input, first, end, reach.bound(left, 2 * interval + 1));
      if (first < arc) this.count(first, arc);
    }
  }

  private count(begin: number, end: number): void {
    this.numWays += end - begin;
    this.lastArc = end - 1;
    if (this.options.pushWeights)
      this.total = this.semiring.plus(this.total, sumOf(this.semiring, this.ranked.weight, begin, end));
  }
}
