import { Encoder } from '../../fst/ops/encode.js';
import type { LabelledFst } from '../../fst/packed-fst.js';
import type { Semiring } from '../../fst/semiring.js';
import { ByteCursor } from '../bytes.js';
import type { InputFile } from '../input-file.js';
import { encodeStoredSymbols, readStoredSymbols } from './header.js';
import { arcTypeOf, int32, int64, readArcType, text } from './layout.js';

const MAGIC = 2128178506;
/** Older releases of OpenFst wrote no arc type, and 32 bits of flags. */
const OLD_MAGIC = 2129983209;
const [FOLDS_LABELS, FOLDS_WEIGHTS, HAS_INPUT_SYMBOLS, HAS_OUTPUT_SYMBOLS] = [1, 2, 4, 8];
const TRIPLE_BYTES = 12;

/** What `fstencode` keeps for decoding: the table, and the symbols that the machine had. */
interface EncoderFile extends Omit<LabelledFst, 'fst'> {
  encoder: Encoder;
}

export function* encodeEncoder(
  { encoder, inputSymbols, outputSymbols }: EncoderFile,
  semiring: Semiring,
): Generator<Uint8Array> {
  const { folds, triples } = encoder;
  const flags =
    (folds.labels ? FOLDS_LABELS : 0) |
    (folds.weights ? FOLDS_WEIGHTS : 0) |
    (inputSymbols ? HAS_INPUT_SYMBOLS : 0) |
    (outputSymbols ? HAS_OUTPUT_SYMBOLS : 0);
  yield Buffer.concat([int32(MAGIC), text(arcTypeOf(semiring)), Buffer.of(flags), int64(triples.size)]);
  const words = new Int32Array(3 * triples.size);
  for (let id = 0; id < triples.size; id++) words.set(triples.get(id), 3 * id);
  yield new Uint8Array(words.buffer);
  for (const table of [inputSymbols, outputSymbols]) if (table) yield encodeStoredSymbols(table);
}

export async function readEncoder(file: InputFile): Promise<EncoderFile> {
  const cursor = ByteCursor.streaming(file);
  const magic = (await cursor.has(4)) ? cursor.int32() : undefined;
  if (magic !== MAGIC && magic !== OLD_MAGIC)
    file.diagnostics.fatal(undefined, 'this is not a table from fstencode');
  if (magic === MAGIC) await readArcType(file, cursor);
  const flagBytes = magic === MAGIC ? 1 : 4;
  await cursor.need(flagBytes + 8);
  const [flags] = cursor.take(flagBytes);
  const encoder = new Encoder({ labels: !!(flags & FOLDS_LABELS), weights: !!(flags & FOLDS_WEIGHTS) });
  for (let id = 0, size = cursor.int64(); id < size; id++) {
    if (cursor.remaining < TRIPLE_BYTES) await cursor.need(TRIPLE_BYTES);
    if (encoder.triples.intern([cursor.int32(), cursor.int32(), cursor.int32()]) !== id)
      cursor.corrupt('an entry is listed twice');
  }
  const inputSymbols = flags & HAS_INPUT_SYMBOLS ? await readStoredSymbols(file, cursor) : undefined;
  const outputSymbols = flags & HAS_OUTPUT_SYMBOLS ? await readStoredSymbols(file, cursor) : undefined;
  return { encoder, inputSymbols, outputSymbols };
}
