import { IntList } from '../../support/arrays.js';
import type { PackedFst } from '../packed-fst.js';
import type { LabelStrings } from './label-strings.js';
import { incomingArcs } from './reachability.js';

/**
 * For each state, the longest common prefix of the outputs of all paths from it to a final state, cut to
 * `maxLength`. A state that reaches no final one gets the empty string. O(E L²) for the longest such string L.
 *
 * If the paths from a state write "x y z" and "x y w", its string is "x y".
 */
export function certainOutputs(fst: PackedFst, strings: LabelStrings, maxLength = Infinity): Int32Array {
  const { first, source, arc } = incomingArcs(fst);
  const certain = new Int32Array(fst.numStates);
  const isKnown = new Uint8Array(fst.numStates);
  const changed = new IntList();
  for (let state = 0; state < fst.numStates; state++) {
    if (!fst.isFinal(state)) continue;
    isKnown[state] = 1;
    changed.push(state);
  }
  for (let i = 0; i < changed.length; i++) {
    const state = changed.values[i];
    for (let at = first[state]; at < first[state + 1]; at++) {
      const from = source[at];
      const whole = strings.concat(fst.output[arc[at]], certain[state]);
      const offered = strings.length(whole) > maxLength ? strings.slice(whole, 0, maxLength) : whole;
      const common = isKnown[from] ? strings.commonPrefix(certain[from], offered) : offered;
      if (isKnown[from] && common === certain[from]) continue;
      isKnown[from] = 1;
      certain[from] = common;
      changed.push(from);
    }
  }
  return certain;
}
