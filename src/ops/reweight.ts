import type { PackedFst } from '../fst/packed-fst.js';
import { allocate } from '../support/arrays.js';

/**
 * Moves each state's `potential` from the arcs that leave it to those that enter it. Every path's weight is divided
 * by the start state's potential and otherwise unchanged. States whose potential is zero lead nowhere, and are left
 * alone. O(V + E).
 *
 * With costs, an arc of cost 1 from a state of potential 4 to one of potential 3 gets 1 + 3 - 4 = 0.
 */
export function reweight(fst: PackedFst, potential: Float64Array): PackedFst {
  const { semiring, firstArc, next } = fst;
  const weight = allocate(Float32Array, fst.numArcs);
  weight.set(fst.weight);
  const finalWeight = fst.finalWeight.slice();
  for (let state = 0; state < fst.numStates; state++) {
    const here = potential[state];
    if (here === semiring.zero) continue;
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      const there = potential[next[arc]];
      if (there !== semiring.zero) weight[arc] = semiring.divide(semiring.times(weight[arc], there), here);
    }
    finalWeight[state] = semiring.divide(finalWeight[state], here);
  }
  return fst.with({ weight, finalWeight });
}
