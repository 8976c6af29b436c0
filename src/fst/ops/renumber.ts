import { allocate } from '../../support/arrays.js';
import { NO_STATE } from '../fst.js';
import type { PackedFst } from '../packed-fst.js';
import { FstPacker } from '../packer.js';

/**
 * Drops and merges states. `newState[s]` is the number that `s` gets, or `NO_STATE` to drop it and the arcs into
 * it. Numbers must first appear in rising order; the first state to get one stands for all that share it. The
 * result takes over the columns of `fst`. O(V + E).
 *
 * For example, [0, 1, NO_STATE, 1, 2] drops state 2, merges state 3 into state 1, and calls state 4 state 2.
 */
export function renumberInPlace(fst: PackedFst, newState: Int32Array): PackedFst {
  const { firstArc, input, output, weight, next, numStates } = fst;
  renameTargetsInPlace(fst, newState);
  const packer = FstPacker.over(fst);
  for (let state = 0, begin = 0; state < numStates; state++) {
    const end = firstArc[state + 1];
    if (newState[state] === packer.numStates) {
      for (let arc = begin; arc < end; arc++) {
        if (next[arc] !== NO_STATE) packer.addArc(input[arc], output[arc], weight[arc], next[arc]);
      }
      packer.endState(fst.finalWeight[state]);
    }
    begin = end;
  }
  return packer.finish(fst.start === NO_STATE ? NO_STATE : newState[fst.start]);
}

/** Drops the states that are not flagged. The others keep their order. The result takes over the columns of `fst`. O(V + E). */
export function keepStatesInPlace(fst: PackedFst, isKept: Uint8Array): PackedFst {
  const newState = allocate(Int32Array, fst.numStates);
  for (let state = 0, kept = 0; state < fst.numStates; state++)
    newState[state] = isKept[state] ? kept++ : NO_STATE;
  return renumberInPlace(fst, newState);
}

/** Points each arc at `newState` of its target. A pass of its own lets the cache misses overlap. O(E). */
export function renameTargetsInPlace(fst: PackedFst, newState: Int32Array): PackedFst {
  const { next } = fst;
  for (let arc = 0; arc < next.length; arc++) next[arc] = newState[next[arc]];
  return fst;
}
