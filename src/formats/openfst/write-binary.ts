import type { SizedFst } from '../../fst/fst.js';
import type { LabelledFst } from '../../fst/labelled-fst.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { isSorted } from '../../ops/arc-sort.js';
import { BodyEncoder } from './body-encoder.js';
import { arcTypeOf, int32, int64, text } from './fields.js';
import {
  FILE_VERSION,
  FST_MAGIC,
  type FstType,
  HAS_INPUT_SYMBOLS,
  HAS_OUTPUT_SYMBOLS,
  INPUT_SORTED,
  OUTPUT_SORTED,
} from './layout.js';
import { encodeStoredSymbols } from './stored-symbols.js';

/** Properties that follow from the type. OpenFst works out on need any others that a file leaves unknown. */
const EXPANDED = 1;
const MUTABLE = 2;
/** A judgement, which trades the number of system calls against the buffer's size. */
/** A chunk ends after the state that brings it to this many states and arcs: about a megabyte. */
const CHUNK_SIZE = 1 << 16;

/** The bytes of an OpenFst file. Two buffers take turns, so a chunk is valid until two more are asked for. */
export function* encodeOpenFst(labelled: LabelledFst, type: FstType): Generator<Uint8Array> {
  const { fst } = labelled;
  yield encodeHead(labelled, type, sortedness(fst));
  const encoders = [new BodyEncoder(), new BodyEncoder()];
  if (type === 'const')
    for (const [begin, end] of chunksOf(fst)) yield encoders.reverse()[0].stateTable(fst, begin, end, 0);
  for (const [begin, end] of chunksOf(fst)) yield encoders.reverse()[0].arcs(fst, begin, end, type);
}

function* chunksOf({ firstArc, numStates }: PackedFst): Generator<[begin: number, end: number]> {
  for (let begin = 0, end = 0; begin < numStates; begin = end) {
    while (end < numStates && end - begin + firstArc[end] - firstArc[begin] < CHUNK_SIZE) end++;
    yield [begin, end];
  }
}

/** Unless both headers declare it, OpenFst's composition searches only one side, which can take thirty times as long. */
function sortedness(fst: PackedFst): number {
  return (isSorted(fst, 'input') ? INPUT_SORTED : 0) | (isSorted(fst, 'output') ? OUTPUT_SORTED : 0);
}

/** What a file's head says of its machine, which need not be stored. */
type Heading = Omit<LabelledFst, 'fst'> & {
  fst: Pick<SizedFst, 'semiring' | 'start' | 'numStates' | 'numArcs'>;
};

/** A file is its head, then for the type `const` its states, then its arcs. The parts can be made in any order. */
export function encodeHead(labelled: Heading, type: FstType, properties = 0): Buffer {
  const tables = [labelled.inputSymbols, labelled.outputSymbols].flatMap((table) =>
    table ? encodeStoredSymbols(table) : [],
  );
  return Buffer.concat([encodeHeader(labelled, type, properties), ...tables]);
}

export function encodeHeader(
  { fst, inputSymbols, outputSymbols }: Heading,
  type: string,
  properties: number,
  version = FILE_VERSION,
): Buffer {
  return Buffer.concat([
    int32(FST_MAGIC),
    text(type),
    text(arcTypeOf(fst.semiring)),
    int32(version),
    int32((inputSymbols ? HAS_INPUT_SYMBOLS : 0) | (outputSymbols ? HAS_OUTPUT_SYMBOLS : 0)),
    int64(properties | EXPANDED | (type === 'vector' ? MUTABLE : 0)),
    int64(fst.start),
    int64(fst.numStates),
    int64(fst.numArcs),
  ]);
}
