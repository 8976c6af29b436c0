import { type Fst, NO_STATE } from '../fst.js';
import { materialize } from '../on-demand.js';
import type { PackedFst } from '../packed-fst.js';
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
 * Returns an equivalent machine with weights pushed towards the start, so that the weights out of every other state
 * ⊕-sum to one.
 *
 * Requires a finite total weight. See `balanceWeights` for a machine that has none.
 *
 * Cost: a shortest distance.
 *
 * See Mohri, "Statistical Natural Language Processing", under "Weight pushing".
 *
 * @example
 * const builder = new FstBuilder(TROPICAL);
 * builder.start = builder.addState();
 * builder.addState();
 * builder.setFinal(builder.addState());
 * builder.addArc(0, 1, 1, 2, 1);
 * builder.addArc(1, 2, 2, 3, 2);
 * [...pushWeights(builder.build()).weight]; // => [5, 0]
 */
export function pushWeights(unpushed: Fst, { toFinal, removeTotal }: PushWeightsOptions = {}): PackedFst {
  const original = materialize(unpushed);
  if (original.start === NO_STATE) return original;
  const { semiring } = original;
  const fst = removeTotal && !toFinal ? original : withFreshStart(original);
  if (!toFinal) {
    const potential = distancesToFinal(fst);
    if (!removeTotal) potential[fst.start] = semiring.one;
    return reweight(fst, potential);
  }
  const inverse = (weight: number) =>
    weight === semiring.zero ? weight : semiring.divide(semiring.one, weight);
  const pushed = reweight(fst, distancesFromStart(fst).map(inverse));
  const total = removeTotal ? totalWeight(fst) : semiring.zero;
  return total === semiring.zero
    ? pushed
    : pushed.with({ finalWeight: pushed.finalWeight.map((weight) => semiring.divide(weight, total)) });
}
