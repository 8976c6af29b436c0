import { FstBuilder } from '../../builder.js';
import { EPSILON, type Fst, NO_STATE } from '../../fst.js';
import { materialize } from '../../on-demand.js';
import type { PackedFst } from '../../packed-fst.js';

/**
 * Returns every path backwards. A new start, state 0, has ε-arcs to what were the final states.
 *
 * Requires nothing of the machine.
 *
 * Cost: O(V + E).
 *
 * See Mohri, Pereira and Riley, "A Rational Design for a Weighted Finite-State Transducer Library", section 1.2.
 *
 * @example
 * bestPaths(reverse(linearAcceptor([1, 2])))[0].input; // => [2, 1]
 */
export function reverse(original: Fst): PackedFst {
  const fst = materialize(original);
  const { firstArc, input, output, weight, next, numStates } = fst;
  const builder = new FstBuilder(fst.semiring, fst.numArcs + numStates + 1);
  for (let state = 0; state <= numStates; state++) builder.addState();
  builder.start = 0;
  if (fst.start !== NO_STATE) builder.setFinal(fst.start + 1);
  for (let state = 0; state < numStates; state++) {
    if (fst.isFinal(state)) builder.addArc(0, EPSILON, EPSILON, fst.final(state), state + 1);
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++)
      builder.addArc(next[arc] + 1, input[arc], output[arc], weight[arc], state + 1);
  }
  return builder.build();
}
