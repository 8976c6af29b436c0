import type { PackedFst } from '../fst/packed-fst.js';
import type { Side } from './arc-sort.js';

/** Swaps each arc's input and output. O(1). */
export function invert(fst: PackedFst): PackedFst {
  return fst.with({ input: fst.output, output: fst.input });
}

/** The acceptor of one side's strings. O(1). */
export function project(fst: PackedFst, side: Side = 'input'): PackedFst {
  return fst.with({ input: fst[side], output: fst[side] });
}
