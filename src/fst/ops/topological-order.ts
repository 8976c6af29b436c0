import { IntList } from '../../support/arrays.js';
import type { PackedFst } from '../packed-fst.js';

/** The states in an order in which every arc leads forward, or `undefined` if there is a cycle. O(V + E). */
export function topologicalOrder({ firstArc, next, numStates }: PackedFst): Int32Array | undefined {
  const numEntering = new Int32Array(numStates);
  for (let arc = 0; arc < next.length; arc++) numEntering[next[arc]]++;
  const order = new IntList(numStates);
  for (let state = 0; state < numStates; state++) if (numEntering[state] === 0) order.push(state);
  for (let i = 0; i < order.length; i++) {
    const state = order.values[i];
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++)
      if (--numEntering[next[arc]] === 0) order.push(next[arc]);
  }
  return order.length === numStates ? order.view() : undefined;
}
