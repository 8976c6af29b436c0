import { EPSILON } from '../../../fst.js';
import type { PackedFst } from '../../../packed-fst.js';
import type { Side } from '../../arc-sort.js';
import { BLOCKED, type FilterFactory } from './filter.js';

/** The ε-matching filter's states, which record the side that has begun to move alone. */
const [FREE, RIGHT_RAN_ON, LEFT_RAN_ON] = [0, 1, 2];
const [NO_EPSILON, SOME_EPSILON, ONLY_EPSILON] = [0, 1, 2];

/**
 * Returns a filter that treats ε as an ordinary label, so neither side ever moves alone.
 *
 * Requires that the left side writes no ε and the right reads none, or paths may be lost.
 *
 * Cost: O(1) a step.
 *
 * See Allauzen, Riley and Schalkwyk, "A Filter-based Algorithm for Efficient Composition of Finite-State
 * Transducers", section 2.3.1.
 *
 * @example
 * totalWeight(compose(linearAcceptor([1]), linearAcceptor([1]), { filter: trivialFilter })); // => 0
 */
export const trivialFilter: FilterFactory = () => ({
  pairsEpsilons: true,
  step: (left, right) => (left.stays || right.stays ? BLOCKED : 0),
});

/**
 * Returns a filter that pairs ε with ε for as long as both sides have one, and then lets one side run on alone.
 *
 * Requires nothing of the machines.
 *
 * Cost: O(1) a step, after one pass over the arcs.
 *
 * See Allauzen, Riley and Schalkwyk, "A Filter-based Algorithm for Efficient Composition of Finite-State
 * Transducers", section 2.3.2.
 *
 * @example
 * const [left, right] = [linearAcceptor([1, EPSILON]), linearAcceptor([1, EPSILON])];
 * const composed = compose(left, right, { filter: epsilonMatchingFilter });
 * trim(composed).numArcs; // => 2
 */
export const epsilonMatchingFilter: FilterFactory = (leftFst, rightFst) => {
  const [leftKind, rightKind] = [epsilonKinds(leftFst, 'output'), epsilonKinds(rightFst, 'input')];
  return {
    pairsEpsilons: true,
    step(left, right, state) {
      if (left.stays)
        return state === LEFT_RAN_ON ? BLOCKED : keptFromEpsilon(leftKind[left.from], RIGHT_RAN_ON);
      if (right.stays)
        return state === RIGHT_RAN_ON ? BLOCKED : keptFromEpsilon(rightKind[right.from], LEFT_RAN_ON);
      return left.output === EPSILON && state !== FREE ? BLOCKED : FREE;
    },
  };
};

/**
 * Returns a filter that takes all of one side's ε-arcs before the other's. Left first is what `compose` does with
 * no filter.
 *
 * Requires nothing of the machines.
 *
 * Cost: O(1) a step, after one pass over the arcs.
 *
 * See Allauzen, Riley and Schalkwyk, "A Filter-based Algorithm for Efficient Composition of Finite-State
 * Transducers", section 2.3.3.
 *
 * @example
 * const [left, right] = [linearAcceptor([1, EPSILON]), linearAcceptor([1, EPSILON])];
 * const composed = compose(left, right, { filter: epsilonSequencingFilter('right') });
 * trim(composed).numArcs; // => 3
 */
export function epsilonSequencingFilter(first: 'left' | 'right' = 'left'): FilterFactory {
  return (leftFst, rightFst) => {
    const firstKind = first === 'left' ? epsilonKinds(leftFst, 'output') : epsilonKinds(rightFst, 'input');
    return {
      step(left, right, firstMustWait) {
        const early = first === 'left' ? left : right;
        const late = first === 'left' ? right : left;
        if (early.stays) return keptFromEpsilon(firstKind[early.from], 1);
        if (late.stays) return firstMustWait ? BLOCKED : 0;
        return left.output === EPSILON ? BLOCKED : 0;
      },
    };
  };
}

/** For each state, whether none, some or all of its exits are ε-arcs. Being final counts as an exit that is not. */
function epsilonKinds(fst: PackedFst, side: Side): Uint8Array {
  return new Uint8Array(fst.numStates).map((_, state) => {
    let count = 0;
    for (let arc = fst.firstArc[state]; arc < fst.firstArc[state + 1]; arc++)
      count += +(fst[side][arc] === EPSILON);
    if (count === 0) return NO_EPSILON;
    return count === fst.outDegree(state) && !fst.isFinal(state) ? ONLY_EPSILON : SOME_EPSILON;
  });
}

/**
 * The filter state after one side has stayed put, which bars that side from its ε-arcs. A side that has none needs no
 * barring, and a side that has no other exit is at a dead end.
 */
function keptFromEpsilon(kind: number, kept: number): number {
  if (kind === NO_EPSILON) return 0;
  return kind === ONLY_EPSILON ? BLOCKED : kept;
}
