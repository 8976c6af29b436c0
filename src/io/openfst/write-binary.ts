import type { SizedFst } from '../../fst/fst.js';
import { isSorted } from '../../fst/ops/arc-sort.js';
import type { LabelledFst, PackedFst } from '../../fst/packed-fst.js';
import { BodyEncoder } from './body-encoder.js';
import { encodeStoredSymbols } from './header.js';
import {
  ALIGNED_VERSION,
  arcTypeOf,
  CONST_STATE_BYTES,
  FILE_VERSION,
  FST_MAGIC,
  type FstType,
  HAS_INPUT_SYMBOLS,
  HAS_OUTPUT_SYMBOLS,
  INPUT_SORTED,
  IS_ALIGNED,
  int32,
  int64,
  OUTPUT_SORTED,
  paddingAfter,
  text,
} from './layout.js';

/** Properties that follow from the type. OpenFst works out on need any others that a file leaves unknown. */
const EXPANDED = 1;
const MUTABLE = 2;
/** A chunk ends after the state that brings it to this many states and arcs: about a megabyte. */
const CHUNK_SIZE = 1 << 16;

/** What a file's head says of its machine, which need not be stored. */
type Heading = Omit<LabelledFst, 'fst'> & {
  fst: Pick<SizedFst, 'semiring' | 'start' | 'numStates' | 'numArcs'>;
};

/** The bytes of an OpenFst file. Two buffers alternate, so a chunk is valid until two more are asked for. */
export function* encodeOpenFst(
  labelled: LabelledFst,
  type: FstType,
  isAligned = false,
): Generator<Uint8Array> {
  const { fst } = labelled;
  yield encodeHead(labelled, type, { properties: sortedness(fst), isAligned });
  const chunks = [...chunksOf(fst)];
  const maxSize = chunks.reduce((most, [begin, end]) => Math.max(most, sizeOf(fst, begin, end)), 0);
  const encoders = [0, 1].map(() => new BodyEncoder(fst, maxSize));
  if (type === 'const') {
    for (const [begin, end] of chunks) yield encoders.reverse()[0].stateTable(begin, end, 0);
    if (isAligned) yield Buffer.alloc(paddingAfter(CONST_STATE_BYTES * fst.numStates, isAligned));
  }
  for (const [begin, end] of chunks) yield encoders.reverse()[0].arcs(begin, end, type);
}

export function* chunksOf(fst: PackedFst): Generator<[begin: number, end: number]> {
  for (let begin = 0, end = 0; begin < fst.numStates; begin = end) {
    while (end < fst.numStates && sizeOf(fst, begin, end) < CHUNK_SIZE) end++;
    yield [begin, end];
  }
}

function sizeOf({ firstArc }: PackedFst, begin: number, end: number): number {
  return end - begin + firstArc[end] - firstArc[begin];
}

/**
 * The header's bits for sorted arcs. Unless both FSTs declare them, OpenFst's composition searches only one side, which
 * can take thirty times as long.
 */
export function sortedness(fst: PackedFst): number {
  return (isSorted(fst, 'input') ? INPUT_SORTED : 0) | (isSorted(fst, 'output') ? OUTPUT_SORTED : 0);
}

/** Encodes a file's head: its header and symbol tables. The states of a `const` file follow, and then the arcs. */
export function encodeHead(
  labelled: Heading,
  type: string,
  { properties = 0, isAligned = false } = {},
): Buffer {
  const tables = [labelled.inputSymbols, labelled.outputSymbols].flatMap((table) =>
    table ? encodeStoredSymbols(table) : [],
  );
  const version = isAligned ? ALIGNED_VERSION : FILE_VERSION;
  const head = Buffer.concat([encodeHeader(labelled, type, properties, version, isAligned), ...tables]);
  return Buffer.concat([head, Buffer.alloc(paddingAfter(head.length, isAligned))]);
}

export function encodeHeader(
  { fst, inputSymbols, outputSymbols }: Heading,
  type: string,
  properties: number,
  version = FILE_VERSION,
  isAligned = false,
): Buffer {
  const flags = (inputSymbols ? HAS_INPUT_SYMBOLS : 0) | (outputSymbols ? HAS_OUTPUT_SYMBOLS : 0);
  return Buffer.concat([
    int32(FST_MAGIC),
    text(type),
    text(arcTypeOf(fst.semiring)),
    int32(version),
    int32(flags | (isAligned ? IS_ALIGNED : 0)),
    int64(properties | EXPANDED | (type === 'vector' ? MUTABLE : 0)),
    int64(fst.start),
    int64(fst.numStates),
    int64(fst.numArcs),
  ]);
}
