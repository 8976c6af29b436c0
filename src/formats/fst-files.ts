import type { LabelledFst } from '../fst/labelled-fst.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { readFileWith } from './input/inputs.js';
import { encodeOpenFst } from './openfst/write-binary.js';
import { replaceFile } from './output/write-file.js';
import { type FstFile, readFst as readAnyFst } from './read-fst.js';
import { readSymbols as readTable } from './symbols.js';

/**
 * Returns the machine in a file, with its type and any symbol tables.
 *
 * Requires an OpenFst binary or one of our own files, plain or gzipped.
 *
 * Cost: linear in the size of the file.
 *
 * @example
 * await writeFst('two.fst', { fst: linearAcceptor([1, 2]) });
 * (await readFst('two.fst')).fst.numArcs; // => 2
 */
export function readFst(path: string): Promise<FstFile> {
  return readFileWith(path, readAnyFst);
}

/**
 * Writes an OpenFst binary, or our own format. Returns once the file is in place. A file already there survives any
 * failure.
 *
 * Requires a stored machine, and a folder that can be written to.
 *
 * Cost: O(V + E).
 *
 * @example
 * await writeFst('one.fst', { fst: linearAcceptor([1]) }, 'const');
 * (await readFst('one.fst')).type; // => 'const'
 */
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

/**
 * Returns the symbol table in a file such as `words.txt`.
 *
 * Requires a symbol and its label on each line.
 *
 * Cost: linear in the size of the file.
 *
 * @example
 * await build('data/tiny/recipe.json', { out: 'tiny' });
 * (await readSymbols('tiny/words.txt')).label('<eps>'); // => 0
 */
export function readSymbols(path: string): Promise<SymbolTable> {
  return readFileWith(path, readTable);
}
