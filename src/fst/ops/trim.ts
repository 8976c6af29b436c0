import type { Fst } from '../fst.js';
import { materialize } from '../on-demand.js';
import type { PackedFst } from '../packed-fst.js';
import { accessibleStates, coaccessibleStates } from './reachability.js';
import { keepStatesInPlace } from './renumber.js';

/**
 * Returns the machine without the states that lie on no path from the start to a final state. The others keep their
 * order. OpenFst calls this `Connect`.
 *
 * Requires nothing of the machine.
 *
 * Cost: O(V + E).
 *
 * @example
 * const builder = new FstBuilder(TROPICAL);
 * builder.start = builder.addState();
 * builder.setFinal(builder.addState());
 * builder.addArc(0, 1, 7, 0, 1);
 * builder.addState();
 * trim(builder.build()).numStates; // => 2
 */
export function trim(original: Fst): PackedFst {
  const fst = materialize(original);
  const isOnPath = accessibleStates(fst);
  const coaccessible = coaccessibleStates(fst);
  for (let state = 0; state < fst.numStates; state++) isOnPath[state] &= coaccessible[state];
  return isOnPath.includes(0) ? keepStatesInPlace(fst.copy(), isOnPath) : fst;
}
