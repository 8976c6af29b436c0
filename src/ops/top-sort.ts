import type { PackedFst } from '../fst/packed-fst.js';
import { FstPacker } from '../fst/packer.js';
import { InputError } from '../support/errors.js';
import { renameTargetsInPlace } from './renumber.js';
import { topologicalOrder } from './topological-order.js';

/** Renumbers the states of an acyclic machine so that every arc leads to a higher one. O(V + E). */
export function topSort(fst: PackedFst): PackedFst {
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
