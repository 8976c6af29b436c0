import { logAdd } from '../../support/log-add.js';
import { SLICE } from '../../support/scratch.js';
import type { PackedFst } from '../packed-fst.js';

export interface MassRange {
  min: number;
  max: number;
}

/**
 * The range, over all states or those in `[begin, end)`, of the natural log of the probability that leaves a state, its final weight
 * included. Both ends are 0 for a stochastic machine. Weights must be costs. O(V + E).
 */
export function logMassRange(fst: PackedFst, begin = 0, end = fst.numStates): MassRange {
  const costs = Float64Array.of(Infinity, -Infinity);
  for (let at = begin; at < end; at += SLICE) widenInPlace(costs, fst, at, Math.min(at + SLICE, end));
  return { min: 0 - costs[1], max: 0 - costs[0] };
}

/** Widens `costs`, the least and the greatest outgoing cost so far, to cover the states `[begin, end)`. */
function widenInPlace(costs: Float64Array, fst: PackedFst, begin: number, end: number): void {
  const { firstArc, weight, finalWeight } = fst;
  for (let state = begin; state < end; state++) {
    let cost = finalWeight[state];
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) cost = logAdd(cost, weight[arc]);
    if (cost < costs[0]) costs[0] = cost;
    if (cost > costs[1]) costs[1] = cost;
  }
}
