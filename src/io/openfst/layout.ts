import { LOG, type Semiring, TROPICAL } from '../../fst/semiring.js';

export const FST_MAGIC = 2125659606;
export const SYMBOLS_MAGIC = 2125658996;
export const FILE_VERSION = 2;
/** A `const` or compact file of this version is aligned whatever its flags say. */
export const ALIGNED_VERSION = 1;
const ALIGNMENT = 16;

/** In an aligned file each table begins at a multiple of 16 bytes, which lets a decoder map it into memory. */
export function paddingAfter(offset: number, isAligned: boolean): number {
  return isAligned ? (ALIGNMENT - (offset % ALIGNMENT)) % ALIGNMENT : 0;
}

export const HAS_INPUT_SYMBOLS = 1;
export const HAS_OUTPUT_SYMBOLS = 2;
export const IS_ALIGNED = 4;

/** Input label, output label, weight, next state. */
export const ARC_BYTES = 16;
/** Final weight, first arc, and the counts of arcs, of input ε and of output ε. */
export const CONST_STATE_BYTES = 20;
/** Final weight and a 64-bit count of arcs. */
export const VECTOR_STATE_BYTES = 12;

export type FstType = 'const' | 'vector';

export const ARC_TYPES = new Map<string, Semiring>([
  ['standard', TROPICAL],
  ['log', LOG],
]);

export function isOpenFst(head: Buffer): boolean {
  return head.length >= 4 && head.readInt32LE(0) === FST_MAGIC;
}

/** A `const` FST, wrapped with the output labels that each state can reach. */
export const LOOK_AHEAD_TYPE = 'olabel_lookahead';
export const ADD_ON_MAGIC = 446681434;

/** Bits of a header's properties. */
export const HAS_ERROR = 4;
export const INPUT_SORTED = 0x10000000;
export const OUTPUT_SORTED = 0x40000000;
