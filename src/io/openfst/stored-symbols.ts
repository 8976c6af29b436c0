import { isUtf8 } from 'node:buffer';
import { SymbolTable } from '../../fst/symbol-table.js';
import { quote } from '../../support/text.js';
import type { ByteStream } from '../bytes.js';
import { decoderFor } from '../decoding.js';
import type { InputFile } from '../input-file.js';
import { int32, int64, readBytes, readString, text } from './fields.js';
import { SYMBOLS_MAGIC } from './layout.js';

export function encodeStoredSymbols(table: SymbolTable): Buffer {
  const parts = [int32(SYMBOLS_MAGIC), text(table.name), int64(table.nextLabel), int64(table.size)];
  for (const [symbol, label] of table) parts.push(text(symbol), int64(label));
  return Buffer.concat(parts);
}

export async function readStoredSymbols(file: InputFile, stream: ByteStream): Promise<SymbolTable> {
  await stream.need(4);
  if (stream.int32() !== SYMBOLS_MAGIC) stream.corrupt('a symbol table is missing');
  const table = new SymbolTable(await readString(stream));
  await stream.need(16);
  stream.advance(8);
  for (let left = stream.int64(); left > 0; left--) {
    const bytes = await readBytes(stream);
    const symbol = isUtf8(bytes) && !file.encoding ? bytes.toString() : await decodeSymbol(file, bytes);
    await stream.need(8);
    table.add(symbol, stream.int64());
  }
  return table;
}

/** OpenFst's symbols are bytes. Taken for UTF-8, those of a legacy code page would run together. */
async function decodeSymbol({ encoding = 'utf-8', diagnostics }: InputFile, bytes: Buffer): Promise<string> {
  const decoder = await decoderFor(encoding, diagnostics);
  // A table stored from UTF-16 text would not be readable by OpenFst, so any Unicode name means UTF-8 here.
  if (!/^utf/i.test(encoding)) return decoder.write(bytes) + (decoder.end() ?? '');
  if (isUtf8(bytes)) return bytes.toString();
  return diagnostics.fatal(
    undefined,
    `its symbol ${quote(bytes.toString())} is not UTF-8, so its table is probably in a legacy code page`,
    'Store a UTF-8 table with fstsymbols, or in a recipe name the code page beside its path, as in "encoding": "windows-1252"',
  );
}
