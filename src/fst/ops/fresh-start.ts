import type { PackedFst } from '../packed-fst.js';
import { FstPacker } from '../packer.js';

/** An equivalent machine whose start state no arc enters. If need be, a copy of it is added last. O(V + E). */
export function withFreshStart(fst: PackedFst): PackedFst {
  if (!fst.next.includes(fst.start)) return fst;
  const packer = new FstPacker(fst.semiring, fst.numStates + 1, fst.numArcs + fst.outDegree(fst.start));
  for (let state = 0; state < fst.numStates; state++) packer.copyState(fst, state);
  packer.copyState(fst, fst.start);
  return packer.finish(fst.numStates);
}
