// The constants and the smallest fields of OpenFst's binary formats, which its readers and writers share.
import { LOG, type Semiring, TROPICAL } from '../../fst/semiring.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/text.js';
import type { ByteCursor } from '../bytes.js';
import type { InputFile } from '../input-file.js';

export const FST_MAGIC = 2125659606;
export const SYMBOLS_MAGIC = 2125658996;
export const FILE_VERSION = 2;
/** A `const` or compact file of this version is aligned whatever its flags say. */
export const ALIGNED_VERSION = 1;
const ALIGNMENT = 16;
const MAX_TEXT_BYTES = 1 << 20;

export const HAS_INPUT_SYMBOLS = 1;
export const HAS_OUTPUT_SYMBOLS = 2;
export const IS_ALIGNED = 4;

/** Input label, output label, weight, next state. */
export const ARC_BYTES = 16;
/** Final weight, first arc, and the counts of arcs, of input ε and of output ε. */
export const CONST_STATE_BYTES = 20;
/** Final weight and a 64-bit count of arcs. */
export const VECTOR_STATE_BYTES = 12;

/** A `const` FST, wrapped with the output labels that each state can reach. */
export const LOOK_AHEAD_TYPE = 'olabel_lookahead';
export const ADD_ON_MAGIC = 446681434;

/** Bits of a header's properties. */
export const HAS_ERROR = 4;
export const INPUT_SORTED = 0x10000000;
export const OUTPUT_SORTED = 0x40000000;

export type FstType = 'const' | 'vector';

export const ARC_TYPES = new Map<string, Semiring>([
  ['standard', TROPICAL],
  ['log', LOG],
]);

/**
 * What an element of a compact file holds beside its label, in this order and in 32 bits each. What it lacks is
 * implied: the output is the input, the weight is one, and the next state is the one after this.
 */
interface Fields {
  hasOutput: boolean;
  hasWeight: boolean;
  hasNext: boolean;
}

const KINDS = {
  string: { hasOutput: false, hasWeight: false, hasNext: false },
  weighted_string: { hasOutput: false, hasWeight: true, hasNext: false },
  unweighted_acceptor: { hasOutput: false, hasWeight: false, hasNext: true },
  acceptor: { hasOutput: false, hasWeight: true, hasNext: true },
  unweighted: { hasOutput: true, hasWeight: false, hasNext: true },
} satisfies Record<string, Fields>;

const OFFSET_BYTES = { '': 4, '8': 1, '16': 2, '64': 8 };

/** One of OpenFst's compact types, such as `compact_acceptor`. */
export type CompactType = `compact${keyof typeof OFFSET_BYTES}_${keyof typeof KINDS}`;

/**
 * A compact file has a table of where each state's elements begin, and then the elements. A final state's first has
 * the label -1. A string has one element for each state, and so no table.
 */
export interface CompactLayout extends Fields {
  offsetBytes: number;
  elementBytes: number;
}

export const COMPACT_LAYOUTS = new Map<string, CompactLayout>(
  Object.entries(OFFSET_BYTES).flatMap(([bits, offsetBytes]) =>
    Object.entries(KINDS).map(([kind, fields]): [string, CompactLayout] => [
      `compact${bits}_${kind}`,
      { ...fields, offsetBytes, elementBytes: 4 * (1 + Object.values(fields).filter(Boolean).length) },
    ]),
  ),
);

export const COMPACT_TYPES = [...COMPACT_LAYOUTS.keys()] as CompactType[];

/** In an aligned file each table begins at a multiple of 16 bytes, which lets a decoder map it into memory. */
export function paddingAfter(offset: number, isAligned: boolean): number {
  return isAligned ? (ALIGNMENT - (offset % ALIGNMENT)) % ALIGNMENT : 0;
}

export function isOpenFst(head: Buffer): boolean {
  return head.length >= 4 && head.readInt32LE(0) === FST_MAGIC;
}

export function int32(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeInt32LE(value);
  return bytes;
}

export function int64(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(8);
  bytes.writeBigInt64LE(BigInt(value));
  return bytes;
}

export function text(value: string): Buffer {
  return Buffer.concat([int32(Buffer.byteLength(value)), Buffer.from(value)]);
}

export function arcTypeOf(semiring: Semiring): string {
  const arcType = [...ARC_TYPES].find(([, known]) => known === semiring)?.[0];
  if (arcType) return arcType;
  const cause = `a file cannot hold the ${semiring.name} semiring`;
  throw new InputError({ cause, remedy: 'Use tropical or log' });
}

export async function readArcType(file: InputFile, cursor: ByteCursor): Promise<Semiring> {
  const arcType = await readString(cursor);
  const cause = `arcs of type ${quote(arcType)} cannot be read`;
  return ARC_TYPES.get(arcType) ?? file.diagnostics.fatal(undefined, cause, 'Use standard or log');
}

export async function readString(cursor: ByteCursor): Promise<string> {
  return (await readBytes(cursor)).toString();
}

export async function readBytes(cursor: ByteCursor): Promise<Buffer> {
  await cursor.need(4);
  const length = cursor.int32();
  if (length > MAX_TEXT_BYTES) cursor.corrupt('a name has an impossible length');
  return cursor.read(length);
}
