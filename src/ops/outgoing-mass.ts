import type { PackedFst } from '../fst/packed-fst.js';
import { logAdd } from '../support/log-add.js';

export interface MassRange {
  min: number;
  max: number;
}

/**
 * The range, over all states or those in `[begin, end)`, of the natural log of the probability that leaves a state, its final weight
 * included. Both ends are 0 for a stochastic machine. Weights must be costs. O(V + E).
 */
export function logMassRange(fst: PackedFst, begin = 0, end = fst.numStates): MassRange {
  const { firstArc, weight, finalWeight } = fst;
  let least = Infinity;
  let most = -Infinity;
  for (let state = begin; state < end; state++) {
    let cost = finalWeight[state];
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) cost = logAdd(cost, weight[arc]);
    if (cost < least) least = cost;
    if (cost > most) most = cost;
  }
  return { min: 0 - most, max: 0 - least };
}
