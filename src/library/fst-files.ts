import type { SizedFst } from '../fst/fst.js';
import type { LabelledFst } from '../fst/packed-fst.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { type FstFile, readFst as readAnyFst } from '../io/fst-files.js';
import { readFileWith } from '../io/inputs.js';
import { encodeCompact } from '../io/openfst/compact.js';
import { ConstFile } from '../io/openfst/const-file.js';
import { COMPACT_TYPES, type CompactType } from '../io/openfst/layout.js';
import { PagedFst } from '../io/openfst/paged-fst.js';
import { encodeOpenFst } from '../io/openfst/write-binary.js';
import { readSymbols as readTable } from '../io/symbols.js';
import { DISK } from '../pipeline/disk/disk.js';
import { replaceFile } from '../pipeline/disk/write-file.js';
import { InputError } from '../support/errors.js';
import { quote } from '../support/text.js';

export type FileType = 'vector' | 'const' | 'hclg' | CompactType;
export const FILE_TYPES: FileType[] = ['vector', 'const', 'hclg', ...COMPACT_TYPES];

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
  return readFileWith(DISK, path, readAnyFst);
}

/** A machine that may still be in its file. */
export interface OpenedFst extends LabelledFst<SizedFst> {
  type: string;
  /** Lets go of the file. The machine cannot be used afterwards. */
  close(): void;
}

/**
 * Returns the machine in a file without loading it. Its states are read as they are asked for, and at most about
 * `cacheBytes` of them stay in memory, 128 MB by default. Only a plain `const` file can be read so: any other is
 * loaded whole.
 *
 * Requires that nothing writes into the file while it is open. Damage is found when the damaged state is read.
 *
 * Cost: that of its header, and two reads for each page of 64 states that is not in memory.
 *
 * @example
 * await writeFst('paged.fst', { fst: linearAcceptor([1, 2]) }, 'const');
 * const { fst, close } = await openFst('paged.fst');
 * arcsOf(fst, 1)[0].input; // => 2
 * close();
 */
export async function openFst(
  path: string,
  { cacheBytes }: { cacheBytes?: number } = {},
): Promise<OpenedFst> {
  const file = await ConstFile.open(DISK, path);
  if (!file) return { ...(await readFst(path)), close() {} };
  const { type, inputSymbols, outputSymbols } = file.header;
  return {
    fst: new PagedFst(file, cacheBytes),
    type,
    inputSymbols,
    outputSymbols,
    close: () => file.close(),
  };
}

/**
 * Writes an OpenFst binary, or our own format. Returns once the file is in place. A file already there survives any
 * failure. With `aligned`, a decoder can map a `const` or compact file into memory.
 *
 * Requires a stored machine that the type can hold, and a folder that can be written to.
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
  type: FileType = 'vector',
  { aligned = false }: { aligned?: boolean } = {},
): Promise<void> {
  await replaceFile(path, await encodeFst(labelled, type, aligned));
}

export async function encodeFst(
  labelled: LabelledFst,
  type: FileType,
  isAligned = false,
): Promise<Iterable<Uint8Array>> {
  if (!FILE_TYPES.includes(type))
    throw new InputError({ cause: `there is no file type ${quote(String(type))}` });
  if (type === 'vector' || type === 'const')
    return encodeOpenFst(labelled, type, isAligned && type === 'const');
  if (type !== 'hclg') return encodeCompact(labelled, type, isAligned);
  return (await import('../io/native.js')).encodeNative({ provenance: {}, ...labelled }, DISK.codecs);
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
  return readFileWith(DISK, path, readTable);
}
