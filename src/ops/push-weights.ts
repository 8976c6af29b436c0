import { NO_STATE } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { withFreshStart } from './fresh-start.js';
import { reweight } from './reweight.js';
import { distancesFromStart, distancesToFinal, totalWeight } from './shortest-distance.js';

export interface PushWeightsOptions {
  /** Towards the final states instead, so that the weights into each state sum to one. */
  toFinal?: boolean;
  /** Divide every path's weight by the total, which otherwise stays where the weights were pushed. */
  removeTotal?: boolean;
}

/**
 * Pushes weights towards the start, so that the weights out of every other state ⊕-sum to one. The total
 * weight of the machine must be finite; see `balanceWeights` for one whose is not. Costs a shortest distance.
 */
export function pushWeights(
  original: PackedFst,
  { toFinal, removeTotal }: PushWeightsOptions = {},
): PackedFst {
  if (original.start === NO_STATE) return original;
  const { semiring } = original;
  const fst = removeTotal && !toFinal ? original : withFreshStart(original);
  if (!toFinal) {
    const potential = distancesToFinal(fst);
    if (!removeTotal) potential[fst.start] = semiring.one;
    return reweight(fst, potential);
  }
  const pushed = reweight(
    fst,
    distancesFromStart(fst).map((weight) =>
      weight === semiring.zero ? weight : semiring.divide(semiring.one, weight),
    ),
  );
  const total = removeTotal ? totalWeight(fst) : semiring.zero;
  return total === semiring.zero
    ? pushed
    : pushed.with({ finalWeight: pushed.finalWeight.map((weight) => semiring.divide(weight, total)) });
}
