import { NO_STATE } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { withFreshStart } from './fresh-start.js';
import { reweight } from './reweight.js';
import { distancesToFinal } from './shortest-distance.js';

/**
 * Pushes weights towards the start, so that the weights out of every other state ⊕-sum to one. The total
 * weight of the machine must be finite; see `balanceWeights` for one whose is not. Costs a shortest distance.
 */
export function pushWeights(original: PackedFst): PackedFst {
  if (original.start === NO_STATE) return original;
  const fst = withFreshStart(original);
  const potential = distancesToFinal(fst);
  // The start state keeps the total weight.
  potential[fst.start] = fst.semiring.one;
  return reweight(fst, potential);
}
