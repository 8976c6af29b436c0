import type { PackedFst } from '../fst/packed-fst.js';
import { FstPacker } from '../fst/packer.js';

/** Appends a marker to each side of every path, by an arc from each final state to one new one. O(V + E). */
export function markEnd(fst: PackedFst, inputMarker: number, outputMarker: number): PackedFst {
  const { semiring, firstArc, input, output, weight, next, numStates } = fst;
  const packer = new FstPacker(semiring, numStates + 1, fst.numArcs + numStates, true);
  for (let state = 0; state < numStates; state++) {
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      packer.addArc(input[arc], output[arc], weight[arc], next[arc]);
    }
    if (fst.isFinal(state)) packer.addArc(inputMarker, outputMarker, fst.final(state), numStates);
    packer.endState(semiring.zero);
  }
  packer.endState(semiring.one);
  return packer.finish(fst.start);
}
