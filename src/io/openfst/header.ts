import { NO_STATE } from '../../fst/fst.js';
import type { LabelledFst } from '../../fst/packed-fst.js';
import type { Semiring } from '../../fst/semiring.js';
import { SymbolTable } from '../../fst/symbol-table.js';
import { quote } from '../../support/text.js';
import type { ByteCursor } from '../bytes.js';
import type { InputFile } from '../input-file.js';
import { isIndex } from '../line.js';
import { decoderFor } from '../lines.js';
import {
  ADD_ON_MAGIC,
  ALIGNED_VERSION,
  COMPACT_LAYOUTS,
  HAS_ERROR,
  HAS_INPUT_SYMBOLS,
  HAS_OUTPUT_SYMBOLS,
  IS_ALIGNED,
  int32,
  int64,
  LOOK_AHEAD_TYPE,
  paddingAfter,
  readArcType,
  readBytes,
  readString,
  SYMBOLS_MAGIC,
  text,
} from './layout.js';

export interface Header extends Omit<LabelledFst, 'fst'> {
  type: string;
  /** How the machine itself is stored. It differs from `type` where that wraps another. */
  bodyType: string;
  semiring: Semiring;
  start: number;
  /** -1 in a `vector` file that was written to a pipe. */
  numStates: number;
  numArcs: number;
  isAligned: boolean;
}

/** Reads an OpenFst file from its magic number up to its states. */
export async function readHeader(file: InputFile, cursor: ByteCursor, isWrapped = false): Promise<Header> {
  const { diagnostics } = file;
  await cursor.read(4);
  const type = await readString(cursor);
  const semiring = await readArcType(file, cursor);
  if (type === LOOK_AHEAD_TYPE && !isWrapped) {
    await cursor.need(44);
    cursor.skip(40);
    if (cursor.int32() !== ADD_ON_MAGIC) cursor.corrupt('the FST inside it is missing');
    return { ...(await readHeader(file, cursor, true)), type };
  }
  const isMappable = type === 'const' || COMPACT_LAYOUTS.has(type);
  if (!isMappable && type !== 'vector' && type !== 'ngram') {
    const cause = `an FST of type ${quote(type)} cannot be read`;
    diagnostics.fatal(undefined, cause, 'Convert it to vector or const');
  }
  await cursor.need(40);
  const version = cursor.int32();
  const flags = cursor.int32();
  if (cursor.take(8)[0] & HAS_ERROR) {
    const cause = 'OpenFst marked this FST as the result of an error';
    diagnostics.fatal(undefined, cause, 'Check the step that wrote it');
  }
  const [start, numStates, numArcs] = [cursor.int64(), cursor.int64(), cursor.int64()];
  const isCounted = isMappable
    ? isIndex(numStates) && isIndex(numArcs)
    : isIndex(numStates) || numStates === -1;
  if (!isCounted || (start !== NO_STATE && !isIndex(start)))
    cursor.corrupt('its header has an impossible count');
  const tables = {
    inputSymbols: flags & HAS_INPUT_SYMBOLS ? await readStoredSymbols(file, cursor) : undefined,
    outputSymbols: flags & HAS_OUTPUT_SYMBOLS ? await readStoredSymbols(file, cursor) : undefined,
  };
  const isAligned = isMappable && (version === ALIGNED_VERSION || (flags & IS_ALIGNED) !== 0);
  return { type, bodyType: type, semiring, start: start | 0, numStates, numArcs, isAligned, ...tables };
}

/** In an aligned file, moves on to where the next table begins. */
export async function skipPadding(cursor: ByteCursor, { isAligned }: Header): Promise<void> {
  await cursor.read(paddingAfter(cursor.offset, isAligned));
}

export function encodeStoredSymbols(table: SymbolTable): Buffer {
  const fields = [int32(SYMBOLS_MAGIC), text(table.name), int64(table.nextLabel), int64(table.size)];
  for (const [symbol, label] of table) fields.push(text(symbol), int64(label));
  return Buffer.concat(fields);
}

export async function readStoredSymbols(file: InputFile, cursor: ByteCursor): Promise<SymbolTable> {
  await cursor.need(4);
  if (cursor.int32() !== SYMBOLS_MAGIC) cursor.corrupt('a symbol table is missing');
  const table = new SymbolTable(await readString(cursor));
  await cursor.need(16);
  cursor.skip(8);
  for (let left = cursor.int64(); left > 0; left--) {
    const bytes = await readBytes(cursor);
    const symbol =
      file.files.codecs.isUtf8(bytes) && !file.encoding ? bytes.toString() : await decodeSymbol(file, bytes);
    await cursor.need(8);
    table.add(symbol, cursor.int64());
  }
  return table;
}

/** OpenFst's symbols are bytes. Taken for UTF-8, those of a legacy code page would run together. */
async function decodeSymbol(file: InputFile, bytes: Buffer): Promise<string> {
  const { encoding = 'utf-8', diagnostics, files } = file;
  const decoder = await decoderFor(encoding, diagnostics);
  // A table stored from UTF-16 text would not be readable by OpenFst, so any Unicode name means UTF-8 here.
  if (!/^utf/i.test(encoding)) return decoder.write(bytes) + (decoder.end() ?? '');
  if (files.codecs.isUtf8(bytes)) return bytes.toString();
  return diagnostics.fatal(
    undefined,
    `its symbol ${quote(bytes.toString())} is not UTF-8, so its table is probably in a legacy code page`,
    'Store a UTF-8 table with fstsymbols, or in a recipe name the code page beside its path, as in "encoding": "windows-1252"',
  );
}
