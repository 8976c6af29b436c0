import type { PackedFst } from '../packed-fst.js';

/** A smaller gain is taken for rounding error, so that a cycle of cost 0 does not seem negative. */
const LEAST_GAIN = 1e-6;

/**
 * Whether a machine of costs has a cycle whose total is negative, by Bellman and Ford's test.
 *
 * Requires that no path without a cycle has `maxLength` arcs, or the answer may be a wrong yes. O(`maxLength` × E).
 */
export function hasNegativeCycle(fst: PackedFst, maxLength: number): boolean {
  const { firstArc, weight, next, numStates } = fst;
  const least = new Float64Array(numStates);
  for (let round = 0; round < maxLength; round++) {
    let hasFallen = false;
    for (let state = 0; state < numStates; state++) {
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
        if (least[state] + weight[arc] >= least[next[arc]] - LEAST_GAIN) continue;
        least[next[arc]] = least[state] + weight[arc];
        hasFallen = true;
      }
    }
    if (!hasFallen) return false;
  }
  return true;
}
