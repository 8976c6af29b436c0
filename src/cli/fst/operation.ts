import type { Options } from 'yargs';
import type { Fst } from '../../fst/fst.js';
import { materialize } from '../../fst/on-demand.js';
import type { RandomOptions } from '../../fst/ops/random-paths.js';
import type { LabelledFst, PackedFst } from '../../fst/packed-fst.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { type FstFile, readFst } from '../../io/fst-files.js';
import { InputFile } from '../../io/input-file.js';
import { type Reader, readFileWith, readWith } from '../../io/inputs.js';
import { readSymbols } from '../../io/symbols.js';
import { encodeLines } from '../../io/text-buffer.js';
import { encodeFst } from '../../library/fst-files.js';
import { DISK } from '../../pipeline/disk/disk.js';
import { replaceFile } from '../../pipeline/disk/write-file.js';
import { nonNegative, wholeNumber } from '../option-types.js';
import { UsageError } from '../usage.js';

/** The flags as OpenFst spells them, and their values. */
// biome-ignore lint/suspicious/noExplicitAny: each operation declares its own flags, and yargs has checked them
export type Flags = Record<string, any>;

export interface Operation {
  describe: string;
  /** Its files as OpenFst's usage line has them. Those in brackets default to standard input or output. */
  files: string;
  flags?: Record<string, Options>;
  run(files: string[], flags: Flags): Promise<void>;
}

export const flag = (describe: string, isOn = false): Options => ({
  type: 'boolean',
  default: isOn,
  describe,
});
export const choice = (describe: string, ...choices: string[]): Options => ({
  choices,
  default: choices[0],
  describe,
});
export const path = (describe: string): Options => ({ type: 'string', describe });

export const delta = (usual: number): Record<string, Options> => ({
  delta: { ...nonNegative('--delta'), default: String(usual), describe: 'Weights this close count as equal' },
});

/** OpenFst's flag for a state or a number of them, where -1 stands for none. */
export function nstate(describe: string): Record<string, Options> {
  const { coerce, requiresArg } = wholeNumber('--nstate', 0);
  return {
    nstate: { requiresArg, describe, coerce: (text) => (Number(text) === -1 ? undefined : coerce(text)) },
  };
}

export const IGNORED_QUEUE = { queue_type: path('Ignored: the order of search is chosen from the machine') };

export const RANDOM_FLAGS = {
  npath: { ...wholeNumber('--npath', 0), default: '1', describe: 'How many paths to draw' },
  seed: { ...wholeNumber('--seed', 0), describe: 'Repeats an earlier draw' },
  select: choice('How to choose among arcs', 'uniform', 'log_prob', 'fast_log_prob'),
  max_length: { ...wholeNumber('--max_length', 0), describe: 'Drop longer paths' },
};

export function randomOptions({ npath, seed = Date.now(), select, max_length }: Flags): RandomOptions {
  return { count: npath, seed, select: select === 'uniform' ? 'uniform' : 'weighted', maxLength: max_length };
}

const isStandard = (file: string | undefined): file is undefined =>
  file === undefined || file === '-' || file === '';

export async function read<T>(file: string | undefined, reader: Reader<T>): Promise<T> {
  if (!isStandard(file)) return readFileWith(DISK, file, reader);
  if (process.stdin.isTTY) throw new UsageError('name an input file, or pipe one in');
  return readWith(await InputFile.open(DISK, 'standard input', undefined, process.stdin), reader);
}

export const load = (file: string | undefined): Promise<FstFile> => read(file, readFst);

export async function loadTwo([first, second]: string[]): Promise<[FstFile, FstFile]> {
  if (isStandard(first) && isStandard(second)) throw new UsageError('only one input can be standard input');
  return [await load(first), await load(second)];
}

export async function write(file: string | undefined, chunks: Iterable<Uint8Array>): Promise<void> {
  if (!isStandard(file)) return replaceFile(file, chunks);
  for (const chunk of chunks) await new Promise((resolve) => process.stdout.write(chunk, resolve));
}

export const writeLines = (file: string | undefined, lines: Iterable<string>): Promise<void> =>
  write(file, encodeLines(lines));

export async function save(
  file: string | undefined,
  labelled: LabelledFst,
  { fst_type = 'vector', fst_align = false }: Flags = {},
): Promise<void> {
  if (isStandard(file) && process.stdout.isTTY)
    throw new UsageError('the result is binary: name a file for it, or pipe it to `hclg fst print`');
  await write(file, await encodeFst(labelled, fst_type, fst_align));
}

export type Symbols = Omit<LabelledFst, 'fst'>;

/** An operation from one machine to another, which keeps its symbols unless `symbols` says otherwise. */
export function transform(
  describe: string,
  flags: Record<string, Options>,
  apply: (fst: PackedFst, flags: Flags, symbols: Symbols) => Fst,
  symbols: (before: Symbols, flags: Flags) => Symbols = (before) => before,
): Operation {
  return {
    describe,
    files: '[in.fst [out.fst]]',
    flags,
    async run([from, to], given) {
      const { fst, inputSymbols, outputSymbols } = await load(from);
      const before = { inputSymbols, outputSymbols };
      await save(to, { fst: materialize(apply(fst, given, before)), ...symbols(before, given) });
    },
  };
}

export const tableAt = async (file: string | undefined): Promise<SymbolTable | undefined> =>
  file ? read(file, readSymbols) : undefined;
