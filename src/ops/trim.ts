import { NO_STATE } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { accessibleStates, coaccessibleStates } from './reachability.js';
import { renumberInPlace } from './renumber.js';

/** Removes the states that lie on no path from the start to a final state, keeping the order. O(V + E). */
export function trim(fst: PackedFst): PackedFst {
  const accessible = accessibleStates(fst);
  const coaccessible = coaccessibleStates(fst);
  if (!accessible.includes(0) && !coaccessible.includes(0)) return fst;
  const newState = new Int32Array(fst.numStates);
  let kept = 0;
  for (let state = 0; state < fst.numStates; state++) {
    newState[state] = accessible[state] && coaccessible[state] ? kept++ : NO_STATE;
  }
  return renumberInPlace(fst.copy(), newState);
}
