// The one way to files. No folder below `pipeline/` imports anything from Node: it is handed a `Files`, so the same code
// can compile a graph from a disk or from memory. `pipeline/disk/disk.ts` is the implementation for a disk.
import { isAbsolute, join } from 'pathe';
import { InputError, type Problem } from '../support/errors.js';

/** Where files are read from and written to. A zip is a folder, and `a.zip/dir/file` is a file. */
export interface Files {
  /** What stands at `path` after any links, if anything. */
  placeAt(path: string): Place | undefined;
  /** The names in a folder, sorted. */
  namesIn(folder: string): string[];
  /** A file's bytes as they are stored. `spare` may give back a chunk that the reader has done with, to be filled again. */
  read(path: string, spare?: () => Buffer | undefined): AsyncIterable<Buffer>;
  /** Opens a file to be read out of order. A pipe or a file in a zip cannot be. */
  openToRead(path: string): ReadableFile | undefined;
  fingerprintOf(path: string): Required<Fingerprint>;

  /** Writes a new file, and the folders above it. */
  write(file: OutputFile, content: Uint8Array): void;
  /** As `write`, but chunk by chunk. Returns the file's size. */
  writeChunks(file: OutputFile, chunks: Chunks): Promise<number>;
  /** Lets `write` fill in ranges of a file that exists, as other threads may at the same time. */
  fillIn<T>(file: OutputFile, write: (file: WritableFile) => T): T;

  /** The path of a folder with all symbolic links resolved. */
  realPathOf(folder: string): string;
  /** The link that points at nothing, if `path` is one or leads through one. */
  danglingLink(path: string): Problem | undefined;
  /** What keeps `path` from being reached, where "no such file" would mislead: a dangling link, or an archive. */
  obstacleAt(path: string): Problem | undefined;
  /** The files that a Vosk model came with, which builds may have set aside. `graph` is its graph's folder within it. */
  originalsOf(model: { root: string; graph: 'graph' | '.' }): OriginalFiles;

  /** The platform's own implementations, which are many times faster than any in JavaScript. */
  readonly codecs: Codecs;
}

export interface Place {
  /** A pipe or a device is `other`. */
  kind: 'file' | 'folder' | 'other';
  /** The file's size. For a file in a zip, this is its inflated size. */
  bytes: number;
  modifiedMs: number;
}

/** A file's size and, unless hashing it was skipped to save time, its SHA-256. */
export interface Fingerprint {
  bytes: number;
  sha256?: string;
}

export type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** A build writes to a hidden folder first, so an error must name the file by where it was to end up. */
export interface OutputFile {
  path: string;
  shownAs: string;
}

export interface ReadableFile {
  readonly size: number;
  /** Fills `into` from the byte `position` on. Returns false if the file ends first. */
  readAt(position: number, into: ArrayBufferView): boolean;
  close(): void;
}

export interface WritableFile {
  writeAt(position: number, bytes: Uint8Array): void;
}

/** A Vosk model's own files, by their names from its top. */
export interface OriginalFiles {
  /** Where the file lies now, if the model came with it. Throws if that cannot be known. */
  pathOf(name: string): string | undefined;
  /** Whether the model came with the file, even if that is gone now. */
  has(name: string): boolean;
  /** What the user should know of how the files were chosen. */
  readonly note?: Problem;
}

export interface Codecs {
  sha256(): { update(bytes: Uint8Array): unknown; digest(): Buffer };
  /** Fails with an error whose `code` is zlib's, if the data is damaged. */
  gunzip(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer>;
  isUtf8(bytes: Uint8Array): boolean;
}

/** The SHA-256 of the concatenation of `pieces`. */
export function sha256Of(codecs: Codecs, ...pieces: Uint8Array[]): Buffer {
  const hash = codecs.sha256();
  for (const piece of pieces) hash.update(piece);
  return hash.digest();
}

export function exists(files: Files, path: string): boolean {
  return files.placeAt(path) !== undefined;
}

export function isFolder(files: Files, path: string): boolean {
  return files.placeAt(path)?.kind === 'folder';
}

/** `what` finishes the sentence "The path must name …". */
export function requireFolder(files: Files, path: string, what: string): void {
  if (isFolder(files, path)) return;
  const cause = exists(files, path) ? 'this is a file, not a folder' : 'no such folder';
  throw new InputError(files.obstacleAt(path) ?? { file: path, cause, remedy: `The path must name ${what}` });
}

/** The first of `names` that `folder` holds, as it is or gzipped. */
export function findIn(files: Files, folder: string, ...names: string[]): string | undefined {
  return placesIn(folder, names).find((path) => exists(files, path));
}

/** Where `findIn` looks, in its order. */
export function placesIn(folder: string, names: string[]): string[] {
  return names.flatMap((name) => [join(folder, name), join(folder, `${name}.gz`)]);
}

/** As `findIn`, but it is an error if there is none. */
export function requireIn(files: Files, folder: string, names: string[], remedy: string): string {
  const path = findIn(files, folder, ...names);
  if (path !== undefined) return path;
  const link = placesIn(folder, names).map(files.danglingLink).find(Boolean);
  throw new InputError(link ?? { file: folder, cause: `the folder has no ${names[0]}`, remedy });
}

/** Whether a relative path that was read from a file stays within its folder. Symbolic links are not considered. */
export function isInside(name: string): boolean {
  return !isAbsolute(name) && !name.split(/[\\/]/).includes('..');
}
