import { InputError } from '../../support/errors.js';
import type { Fst } from '../fst.js';
import { materialize } from '../on-demand.js';
import type { PackedFst } from '../packed-fst.js';
import { FstPacker } from '../packer.js';
import { renameTargetsInPlace } from './renumber.js';
import { topologicalOrder } from './topological-order.js';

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
