import { IntList } from '../../support/arrays.js';
import { InputError } from '../../support/errors.js';
import type { Fst } from '../fst.js';
import { materialize } from '../on-demand.js';
import type { PackedFst } from '../packed-fst.js';
import { FstPacker } from '../packer.js';
import { renameTargetsInPlace } from './renumber.js';

/**
 * Returns the machine with its states renumbered so that every arc leads to a higher one.
 *
 * Requires an acyclic machine.
 *
 * Cost: O(V + E).
 *
 * @example
 * [...topSort(reverse(linearAcceptor([1, 2]))).next]; // => [1, 2, 3]
 */
export function topSort(original: Fst): PackedFst {
  const fst = materialize(original);
  const order = topologicalOrder(fst);
  if (!order) throw new InputError({ cause: 'the machine has a cycle, so it has no topological order' });
  const place = new Int32Array(fst.numStates);
  const packer = new FstPacker(fst.semiring, fst.numStates, fst.numArcs);
  for (const state of order) {
    place[state] = packer.numStates;
    packer.copyState(fst, state);
  }
  return renameTargetsInPlace(packer.finish(place[fst.start] ?? fst.start), place);
}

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
