import { lowerBound, MAX_LENGTH } from '../../../support/arrays.js';
import type { Arcs } from '../../arcs.js';
import { EPSILON, type Fst, NO_STATE } from '../../fst.js';
import type { ImplicitArcs, ImplicitFst } from '../../implicit-fst.js';
import { PackedFst } from '../../packed-fst.js';
import { commonSemiring, type Semiring } from '../../semiring.js';
import { isSorted } from '../arc-sort.js';
import type { Matcher } from './matcher.js';

/** The filter's states. Once the right side has moved alone, the left may not until a label has matched. */
export const EITHER_MAY_MOVE = 0;
const LEFT_MUST_WAIT = 1;

/** A binary search costs several look-ups, so the right side is searched only if it has this many times more arcs. */
const SEARCH_RATIO = 4;
/** The result's expected arcs, as a multiple of both sides' together. It only sizes the first arrays. */
const GROWTH_GUESS = 2;

/**
 * See `compose`. A state's base is its right state, and its tag is twice its left state plus its filter state.
 *
 * If the left side can move alone on a:ε and the right on ε:x, either order leads to the same pair of states.
 * Keeping both would count the path twice in the log semiring, so only a:ε and then ε:x is allowed.
 */
export class Composition implements ImplicitFst {
  readonly semiring: Semiring;
  start: ImplicitFst['start'];
  sizeHint: number;
  basesHint: number;
  private readonly rightIsSorted: boolean;

  constructor(
    protected readonly left: Matcher,
    protected readonly right: Fst,
  ) {
    this.semiring = commonSemiring([left, right]);
    this.sizeHint = Math.min(GROWTH_GUESS * (left.sizeHint + right.sizeHint), MAX_LENGTH);
    this.basesHint = right.numStates;
    this.rightIsSorted = right instanceof PackedFst && isSorted(right, 'input');
    const isEmpty = left.start === NO_STATE || right.start === NO_STATE;
    this.start = isEmpty ? undefined : { base: right.start, tag: tagOf(left.start, EITHER_MAY_MOVE) };
  }

  final(rightState: number, tag: number): number {
    const leftWeight = this.left.final(tag >> 1);
    if (leftWeight === this.semiring.zero) return leftWeight;
    return this.semiring.times(leftWeight, this.right.final(rightState));
  }

  expand(rightState: number, tag: number, into: ImplicitArcs): void {
    const { left } = this;
    const leftState = tag >> 1;
    const { input, weight, next, begin, end } = left.match(leftState, EPSILON);
    if ((tag & 1) === EITHER_MAY_MOVE) {
      for (let arc = begin; arc < end; arc++) {
        into.add(input[arc], EPSILON, weight[arc], rightState, tagOf(next[arc], EITHER_MAY_MOVE));
      }
    }
    const numWriting = left.numWriting(leftState);
    // The left side has to move before anything can match, so the right side's turn comes later.
    if (numWriting === 0 && left.final(leftState) === this.semiring.zero) return;

    const right = this.right.arcs(rightState);
    const tagAfterRightMove = tagOf(leftState, begin === end ? EITHER_MAY_MOVE : LEFT_MUST_WAIT);
    for (let arc = right.begin; arc < right.end; arc++) {
      if (right.input[arc] === EPSILON)
        into.add(EPSILON, right.output[arc], right.weight[arc], right.next[arc], tagAfterRightMove);
      else if (this.rightIsSorted) break;
    }
    this.addMatches(leftState, rightState, right, into);
  }

  /** Adds an arc for each left arc that writes what a right arc reads. */
  protected addMatches(leftState: number, _rightState: number, right: Arcs, into: ImplicitArcs): void {
    const { input, begin, end } = right;
    if (this.rightIsSorted && end - begin > SEARCH_RATIO * this.left.numWriting(leftState)) {
      // A machine composed with itself reuses the `right` object here, which is why its bounds were read first.
      const left = this.left.arcs(leftState);
      for (let arc = left.begin; arc < left.end; arc++) {
        const label = left.output[arc];
        let match = label === EPSILON ? end : lowerBound(input, begin, end, label);
        for (; match < end && input[match] === label; match++) this.join(left, arc, right, match, into);
      }
      return;
    }
    for (let arc = begin; arc < end; arc++) {
      if (input[arc] === EPSILON) continue;
      const left = this.left.match(leftState, input[arc]);
      for (let match = left.begin; match < left.end; match++) this.join(left, match, right, arc, into);
    }
  }

  protected join(left: Arcs, leftArc: number, right: Arcs, rightArc: number, into: ImplicitArcs): void {
    into.add(
      left.input[leftArc],
      right.output[rightArc],
      this.semiring.times(left.weight[leftArc], right.weight[rightArc]),
      right.next[rightArc],
      tagOf(left.next[leftArc], EITHER_MAY_MOVE),
    );
  }
}

export function tagOf(leftState: number, filterState: number): number {
  return 2 * leftState + filterState;
}
