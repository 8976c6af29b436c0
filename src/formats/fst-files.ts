import type { LabelledFst } from '../fst/labelled-fst.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { readFileWith } from './input/inputs.js';
import { encodeOpenFst } from './openfst/write-binary.js';
import { replaceFile } from './output/write-file.js';
import { type FstFile, readFst as readAnyFst } from './read-fst.js';
import { readSymbols as readTable } from './symbols.js';

/** Reads an OpenFst binary or one of our own files, plain or gzipped. */
export function readFst(path: string): Promise<FstFile> {
  return readFileWith(path, readAnyFst);
}

/** Writes an OpenFst binary, or our own format. A file already there survives any failure. */
export async function writeFst(
  path: string,
  labelled: LabelledFst,
  type: 'vector' | 'const' | 'hclg' = 'vector',
): Promise<void> {
  await replaceFile(path, await encodeFst(labelled, type));
}

export async function encodeFst(
  labelled: LabelledFst,
  type: 'vector' | 'const' | 'hclg',
): Promise<Iterable<Uint8Array>> {
  if (type !== 'hclg') return encodeOpenFst(labelled, type);
  return (await import('./native.js')).encodeNative({ provenance: {}, ...labelled });
}

/** Reads a table such as `words.txt`. */
export function readSymbols(path: string): Promise<SymbolTable> {
  return readFileWith(path, readTable);
}
