import type { PackedFst } from '../packed-fst.js';
import { FstPacker } from '../packer.js';

/** Keeps the arcs, given by index, that pass `keep`. Every state stays, useful or not. O(V + E). */
export function filterArcs(fst: PackedFst, keep: (arc: number, state: number) => boolean): PackedFst {
  const { firstArc, input, output, weight, next } = fst;
  const packer = new FstPacker(fst.semiring, fst.numStates, fst.numArcs);
  for (let state = 0; state < fst.numStates; state++) {
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      if (keep(arc, state)) packer.addArc(input[arc], output[arc], weight[arc], next[arc]);
    }
    packer.endState(fst.final(state));
  }
  return packer.finish(fst.start);
}
