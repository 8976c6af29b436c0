import { allocate } from '../../support/arrays.js';
import { NO_STATE } from '../fst.js';
import type { PackedFst } from '../packed-fst.js';
import { withFreshStart } from './fresh-start.js';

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

/** `reweight`, but every path keeps its weight: they all leave a start that has no potential. O(V + E). */
export function reweightEquivalently(original: PackedFst, potential: Float64Array): PackedFst {
  const { one } = original.semiring;
  if (original.start === NO_STATE || potential[original.start] === one) return reweight(original, potential);
  const fst = withFreshStart(original);
  const extended = new Float64Array(fst.numStates);
  extended.set(potential);
  extended[fst.start] = one;
  return reweight(fst, extended);
}
