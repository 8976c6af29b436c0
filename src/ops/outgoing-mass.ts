import type { PackedFst } from '../fst/packed-fst.js';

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
  let min = Infinity;
  let max = 0;
  for (let state = begin; state < end; state++) {
    let mass = finalWeight[state] === Infinity ? 0 : Math.exp(-finalWeight[state]);
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      mass += weight[arc] === 0 ? 1 : Math.exp(-weight[arc]);
    }
    if (mass < min) min = mass;
    if (mass > max) max = mass;
  }
  return { min: Math.log(min), max: Math.log(max) };
}
