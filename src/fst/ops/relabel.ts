import { inSlices } from '../../support/scratch.js';
import type { PackedFst } from '../packed-fst.js';
import type { Side } from './arc-sort.js';

/** Replaces each label `l` on `side` by `newLabel[l]`, which must cover them all. O(E). */
export function relabelInPlace(fst: PackedFst, side: Side, newLabel: Int32Array): PackedFst {
  const labels = fst[side];
  inSlices((begin, end) => {
    for (let arc = begin; arc < end; arc++) labels[arc] = newLabel[labels[arc]];
  })(0, labels.length);
  return fst;
}
