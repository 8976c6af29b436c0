// The file system as readers see it: a zip is a folder, and `a.zip/dir/file` is a file.
import { closeSync, openSync, readdirSync, readSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join, posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import type { Place } from '../../io/files.js';
import { InputError } from '../../support/errors.js';
import { ZipArchive } from './zip.js';

/** A path that is a zip, or leads into one. */
interface InZip {
  archive: ZipArchive;
  name: string;
}

/** What stands at `path`, if anything. Throws if the path leads into a damaged zip. */
export function placeAt(path: string): Place | undefined {
  const stats = statsOf(path);
  if (stats) {
    const isFolder = stats.isDirectory() || isZip(path, stats);
    const kind = isFolder ? 'folder' : stats.isFile() ? 'file' : 'other';
    return { kind, bytes: stats.size, modifiedMs: stats.mtimeMs };
  }
  const inside = inZip(path);
  const entry = inside?.archive.file(inside.name);
  if (entry) return { kind: 'file', bytes: entry.uncompressedSize, modifiedMs: +entry.getLastModDate() };
  return inside?.archive.folder(inside.name) && { kind: 'folder', bytes: 0, modifiedMs: 0 };
}

/** Whether `path` is a zip, or lies in one. Nothing can be written there. */
export function isZipped(path: string): boolean {
  return inZip(path) !== undefined;
}

/** The names in a folder, sorted. */
export function namesIn(folder: string): string[] {
  const inside = inZip(folder);
  return (inside ? [...(inside.archive.folder(inside.name) ?? [])] : readdirSync(folder)).sort();
}

/** The content of a file that lies in a zip, or undefined for any other path. */
export function zippedChunks(path: string, followed: string[] = []): AsyncGenerator<Buffer> | undefined {
  const inside = inZip(path);
  const entry = inside?.archive.file(inside.name);
  if (!inside || !entry) return undefined;
  if (!inside.archive.isLink(entry)) return inside.archive.chunks(entry);
  return (async function* () {
    const target = (await buffer(inside.archive.chunks(entry))).toString();
    const next = join(dirname(path), target);
    const chunks = followed.includes(next) ? undefined : zippedChunks(next, [...followed, path]);
    if (chunks) return yield* chunks;
    const cause = `this is a link to ${target}, which is not in the zip`;
    throw new InputError({ file: path, cause, remedy: 'Make the zip again, with the file itself' });
  })();
}

/** The first bytes of a plain file on disk, or none if it cannot be read. */
export function firstBytes(path: string, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  let handle: number | undefined;
  try {
    handle = openSync(path, 'r');
    return bytes.subarray(0, readSync(handle, bytes));
  } catch {
    return Buffer.alloc(0);
  } finally {
    if (handle !== undefined) closeSync(handle);
  }
}

function inZip(path: string): InZip | undefined {
  if (!/\.zip($|[/\\])/i.test(path)) return undefined;
  for (let above = path, name = '.'; above !== dirname(above); above = dirname(above)) {
    const stats = statsOf(above);
    if (stats) return isZip(above, stats) ? { archive: ZipArchive.at(above, stats), name } : undefined;
    name = posix.join(basename(above), name);
  }
  return undefined;
}

/** The name counts too, since spreadsheets, NumPy's archives and PyTorch's models are zips that nobody means as folders. */
function isZip(path: string, stats: Stats): boolean {
  return /\.zip$/i.test(path) && stats.isFile() && firstBytes(path, 2).toString() === 'PK';
}

function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}
