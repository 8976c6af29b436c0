import { EPSILON } from '../../../fst/fst.js';
import type { PackedFst } from '../../../fst/packed-fst.js';
import type { Side } from '../../arc-sort.js';
import { BLOCKED, type FilterFactory } from './filter.js';

/** Treats ε as an ordinary label, so neither side ever moves alone. It is right for machines with no inner ε. */
export const trivialFilter: FilterFactory = () => ({
  pairsEpsilons: true,
  step: (left, right) => (left.stays || right.stays ? BLOCKED : 0),
});

const [FREE, RIGHT_RAN_ON, LEFT_RAN_ON] = [0, 1, 2];

/** Pairs ε with ε for as long as both sides have one, and then lets one side run on alone. */
export const epsilonMatchingFilter: FilterFactory = (leftFst, rightFst) => {
  const [leftHasEpsilon, rightHasEpsilon] = [hasEpsilon(leftFst, 'output'), hasEpsilon(rightFst, 'input')];
  return {
    pairsEpsilons: true,
    step(left, right, state) {
      if (left.stays)
        return state === LEFT_RAN_ON ? BLOCKED : leftHasEpsilon[left.from] ? RIGHT_RAN_ON : FREE;
      if (right.stays)
        return state === RIGHT_RAN_ON ? BLOCKED : rightHasEpsilon[right.from] ? LEFT_RAN_ON : FREE;
      return left.output === EPSILON && state !== FREE ? BLOCKED : FREE;
    },
  };
};

/** Takes all of one side's ε-arcs before the other's. Left first is what `compose` does with no filter. */
export function epsilonSequencingFilter(first: 'left' | 'right' = 'left'): FilterFactory {
  return (leftFst, rightFst) => {
    const firstHasEpsilon = first === 'left' ? hasEpsilon(leftFst, 'output') : hasEpsilon(rightFst, 'input');
    return {
      step(left, right, firstMustWait) {
        const early = first === 'left' ? left : right;
        const late = first === 'left' ? right : left;
        if (early.stays) return firstHasEpsilon[early.from];
        if (late.stays) return firstMustWait ? BLOCKED : 0;
        return left.output === EPSILON ? BLOCKED : 0;
      },
    };
  };
}

/** A state with no ε-arc has nothing to be kept from, so it needs no second filter state. */
function hasEpsilon(fst: PackedFst, side: Side): Uint8Array {
  const flags = new Uint8Array(fst.numStates);
  const label = fst[side];
  for (let state = 0; state < fst.numStates; state++) {
    for (let arc = fst.firstArc[state]; arc < fst.firstArc[state + 1]; arc++)
      flags[state] |= +(label[arc] === EPSILON);
  }
  return flags;
}
