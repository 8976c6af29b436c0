import type { Options } from 'yargs';
import { encodeFst } from '../../formats/fst-files.js';
import { InputFile } from '../../formats/input/input-file.js';
import { type Reader, readFileWith, readWith } from '../../formats/input/inputs.js';
import { encodeLines, replaceFile } from '../../formats/output/write-file.js';
import { type FstFile, readFst } from '../../formats/read-fst.js';
import type { LabelledFst } from '../../fst/labelled-fst.js';
import type { RandomOptions } from '../../ops/random-paths.js';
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
  if (!isStandard(file)) return readFileWith(file, reader);
  if (process.stdin.isTTY) throw new UsageError('name an input file, or pipe one in');
  return readWith(await InputFile.open('standard input', undefined, process.stdin), reader);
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
  type: 'vector' | 'const' | 'hclg' = 'vector',
): Promise<void> {
  if (isStandard(file) && process.stdout.isTTY)
    throw new UsageError('the result is binary: name a file for it, or pipe it to `hclg fst print`');
  await write(file, await encodeFst(labelled, type));
}
