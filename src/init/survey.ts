import { realpathSync } from 'node:fs';
import { join, posix } from 'node:path';
import { exists, type Place } from '../io/files.js';
import { type Reader, readFileWith } from '../io/inputs.js';
import { DISK } from '../pipeline/disk/disk.js';
import { isZipped, namesIn, placeAt } from '../pipeline/disk/places.js';
import { HclgError, type Problem } from '../support/errors.js';

/** Reaches `s5/exp/chain/tdnn/graph/phones/`. */
const MAX_DEPTH = 6;
/** More folders than any project has, and few enough that a search of a home folder ends. */
const MAX_FOLDERS = 5000;
/** Code, and what Kaldi's jobs leave by the thousand. */
const PASSED_OVER = /^(node_modules|__pycache__|__MACOSX|venv|steps|utils|log|q|split\d+(utt)?|egs\.\d+)$/;

/** The files in a folder and in its zips, by paths that are relative to it and have `/` between their names. */
export class Survey {
  /** Shallowest first. A dangling link is a file too. */
  readonly files: string[] = [];
  /** What could not be looked into. */
  readonly problems: Problem[] = [];
  private readonly known: Set<string>;

  constructor(readonly root: string) {
    const folders = exists(DISK, root) ? ['.'] : [];
    const seen = new Set<string>();
    for (let i = 0; i < Math.min(folders.length, MAX_FOLDERS); i++) {
      for (const name of this.newNamesIn(folders[i], seen)) {
        const path = posix.join(folders[i], name);
        if (name.startsWith('.') || PASSED_OVER.test(name)) continue;
        if (this.place(path)?.kind !== 'folder') this.files.push(path);
        else if (depthOf(path) < MAX_DEPTH) folders.push(path);
      }
    }
    this.known = new Set(this.files);
  }

  /** The path by which a file is opened. */
  pathOf(file: string): string {
    return join(this.root, file);
  }

  place(file: string): Place | undefined {
    return placeAt(this.pathOf(file));
  }

  /** The first of `names` that `folder` holds, as it is or gzipped. */
  find(folder: string, ...names: string[]): string | undefined {
    return names
      .flatMap((name) => [posix.join(folder, name), posix.join(folder, `${name}.gz`)])
      .find((path) => this.known.has(path));
  }

  /** The files whose paths match, a last `.gz` aside. */
  matching(pattern: RegExp): string[] {
    return this.files.filter((file) => pattern.test(file.replace(/\.gz$/, '')));
  }

  /** The folders that hold `name`, which may be a path. */
  holding(name: string): string[] {
    const ends = this.files
      .map((file) => `./${file.replace(/\.gz$/, '')}`)
      .filter((file) => file.endsWith(`/${name}`));
    return [...new Set(ends.map((file) => posix.normalize(file.slice(0, -name.length - 1))))];
  }

  read<T>(file: string, reader: Reader<T>): Promise<T> {
    return readFileWith(DISK, this.pathOf(file), reader);
  }

  /** Nothing, for a folder that a link has led to before, or that has a recipe of its own and so is another project. */
  private newNamesIn(folder: string, seen: Set<string>): string[] {
    const path = this.pathOf(folder);
    try {
      const real = isZipped(path) ? path : realpathSync(path);
      const names = seen.has(real) ? [] : namesIn(path);
      seen.add(real);
      return folder !== '.' && names.includes('recipe.json') ? [] : names;
    } catch (error) {
      const cause = `it cannot be listed (${(error as NodeJS.ErrnoException).code})`;
      this.problems.push(...(error instanceof HclgError ? error.problems : [{ file: path, cause }]));
      return [];
    }
  }
}

/** How many folders lie above a file. */
export function depthOf(path: string): number {
  return path.split('/').length - 1;
}

/** Whether `path` lies anywhere under `folder`. */
export function isWithin(folder: string, path: string): boolean {
  return folder === '.' || path.startsWith(`${folder}/`);
}

/** The value of a reading, or what is wrong with its file. */
export async function attempt<T>(reading: Promise<T>): Promise<{ value?: T; problem?: Problem }> {
  try {
    return { value: await reading };
  } catch (error) {
    if (error instanceof HclgError) return { problem: error.problems[0] };
    throw error;
  }
}

const SAMPLE_BYTES = 1 << 16;
/** Limits on the files that are looked into, since a corpus with a text for each recording may lie beside the model. */
const MAX_SAMPLES = 400;
const MAX_IN_A_FOLDER = 60;
const NO_SOURCE =
  /\.(wav|flac|mp3|ogg|opus|sph|raw|mfc|ark|scp|npy|mdl|fst|mat|int|csl|conf|log|sh|pl|py|js|ts|md|ya?ml|lab|textgrid|onnx|pt)$|(^|\/)(ali|lat|fsts|trans)\.\d+$/i;
/** The tables that Kaldi's scripts derive from a dictionary. */
const DERIVED = /(^|\/)(phones|tmp|lang_tmp\w*|lang_local|local\/lang\w*)\/[^/]+$/;

/** How each file begins that may be a grammar or a dictionary under a name that does not tell. */
export async function sampleFiles(survey: Survey): Promise<Map<string, string>> {
  const samples = new Map<string, string>();
  const countIn = new Map<string, number>();
  for (const file of survey.files) {
    const folder = posix.dirname(file);
    const count = countIn.get(folder) ?? 0;
    if (NO_SOURCE.test(file.replace(/\.gz$/, '')) || DERIVED.test(file) || count >= MAX_IN_A_FOLDER) continue;
    if (samples.size >= MAX_SAMPLES || survey.place(file)?.kind !== 'file') continue;
    countIn.set(folder, count + 1);
    const { value } = await attempt(survey.read(file, async ({ head }) => head.subarray(0, SAMPLE_BYTES)));
    if (value) samples.set(file, textOf(value));
  }
  return samples;
}

/** The fields of a sample's lines, without the last line if that may be cut short. */
export function rowsOf(sample: string): string[][] {
  const lines = sample.split(/[\r\n]+/).filter((line) => line.trim() !== '');
  return (lines.length > 100 ? lines.slice(0, -1) : lines).map((line) => line.trim().split(/[ \t]+/));
}

function textOf(bytes: Buffer): string {
  return bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'utf8').replace(/^\uFEFF/, '');
}
