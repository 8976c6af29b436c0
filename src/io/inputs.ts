import type { Problem } from '../support/errors.js';
import { exists, type Files, placesIn, requireIn } from './files.js';
import { InputFile } from './input-file.js';

export type Reader<T> = (file: InputFile) => Promise<T>;

export interface InputRecord {
  /** What the file is to the build, such as "grammar" or "model/tree". */
  role: string;
  path: string;
  bytes: number;
  sha256: string;
}

/** A file's value from another thread or from the cache, with the records and warnings for `Inputs.adopt`. */
export interface FileRead<T> extends Pick<Inputs, 'records' | 'warnings'> {
  value: T;
}

/** Gives an open file to `reader`, closes it, and fails with all the errors that the reader found. */
export async function readWith<T>(file: InputFile, reader: Reader<T>): Promise<T> {
  try {
    const value = await reader(file);
    file.diagnostics.throwIfBroken();
    return value;
  } finally {
    await file.close();
  }
}

export async function readFileWith<T>(
  files: Files,
  path: string,
  reader: Reader<T>,
  encoding?: string,
): Promise<T> {
  return readWith(await InputFile.open(files, path, encoding), reader);
}

/** Reads the inputs of one build, and remembers what they were and what was wrong with them. */
export class Inputs {
  readonly records: InputRecord[] = [];
  readonly warnings: Problem[] = [];
  /** What the user should know, though nothing is wrong. Unlike a warning, a note never stops a strict build. */
  readonly notes: Problem[] = [];
  /** Each place where a file was looked for, and whether one was there. The cache must know if that changes. */
  readonly searched: Record<string, boolean> = {};

  constructor(readonly files: Files) {}

  /** The records by role, so that their order does not depend on which thread read what. */
  sortedRecords(): InputRecord[] {
    return this.records.toSorted((a, b) => (a.role < b.role ? -1 : 1));
  }

  /** The first of `places` that exists. A dangling link is passed over with a warning. */
  firstOf(places: string[]): string | undefined {
    for (const path of places) {
      this.searched[path] = exists(this.files, path);
      if (this.searched[path]) return path;
      const link = this.files.danglingLink(path);
      if (link && !this.warnings.some(({ file }) => file === link.file)) this.warnings.push(link);
    }
    return undefined;
  }

  /** A view that shares these records, and looks for each file at `placeOf` its path. `undefined` hides the file. */
  redirected(placeOf: (path: string) => string | undefined): Inputs {
    const view: Inputs = Object.create(this);
    view.firstOf = (places) => {
      for (const path of places) {
        const found = this.firstOf([placeOf(path) ?? []].flat());
        if (found) return found;
      }
      return undefined;
    };
    return view;
  }

  /** The first of `names` that `folder` holds, as it is or gzipped. */
  find(folder: string, ...names: string[]): string | undefined {
    return this.firstOf(placesIn(folder, names));
  }

  /** As `find`, but it is an error if there is none. */
  require(folder: string, names: string[], remedy: string): string {
    return this.find(folder, ...names) ?? requireIn(this.files, folder, names, remedy);
  }

  /** Adds the records and warnings of a file that was read elsewhere, and returns its value. */
  adopt<T>({ value, records, warnings }: FileRead<T>): T {
    this.records.push(...records);
    this.warnings.push(...warnings);
    return value;
  }

  read<T>(role: string, path: string, reader: Reader<T>, encoding?: string): Promise<T> {
    const readAndRecord: Reader<T> = async (file) => {
      const value = await reader(file);
      file.diagnostics.throwIfBroken();
      this.records.push({ role, path, sha256: await file.digest(), bytes: file.size });
      this.warnings.push(...file.diagnostics.warnings());
      return value;
    };
    return readFileWith(this.files, path, readAndRecord, encoding);
  }
}
