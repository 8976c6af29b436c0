import { inSlices } from '../../support/scratch.js';
import type { PackedFst } from '../packed-fst.js';
import { FstPacker } from '../packer.js';

/** Appends a marker to each side of every path, by an arc from each final state to one new one. O(V + E). */
export function markEnd(fst: PackedFst, inputMarker: number, outputMarker: number): PackedFst {
  const { semiring, numStates } = fst;
  const packer = new FstPacker(semiring, numStates + 1, fst.numArcs + numStates, true);
  inSlices((begin, end) => {
    for (let state = begin; state < end; state++) {
      packer.copyArcs(fst, state);
      if (fst.isFinal(state)) packer.addArc(inputMarker, outputMarker, fst.final(state), numStates);
      packer.endState(semiring.zero);
    }
  })(0, numStates);
  packer.endState(semiring.one);
  return packer.finish(fst.start);
}
