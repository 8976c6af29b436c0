import type { PackedFst } from '../fst/packed-fst.js';
import type { Side } from './arc-sort.js';

/** Replaces each label `l` on `side` by `newLabel[l]`, which must cover them all. O(E). */
export function relabelInPlace(fst: PackedFst, side: Side, newLabel: Int32Array): PackedFst {
  const labels = fst[side];
  for (let arc = 0; arc < labels.length; arc++) labels[arc] = newLabel[labels[arc]];
  return fst;
}
