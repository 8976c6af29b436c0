// Windows' shells leave patterns to the program, and quote otherwise than a POSIX shell.
import { basename, dirname, join } from 'node:path';
import { exists, isFolder } from '../io/files.js';
import { DISK } from '../pipeline/disk/disk.js';
import { namesIn } from '../pipeline/disk/places.js';

/** The files that `*` and `?` in a path's last name match, in order. A file's own name, or no match, stays as it is. */
export function expandPattern(path: string): string[] {
  const [folder, name] = [dirname(path), basename(path)];
  if (!/[*?]/.test(name) || exists(DISK, path) || !isFolder(DISK, folder)) return [path];
  const source = name.replace(/[^\w]/gu, (mark) =>
    mark === '*' ? '.*' : mark === '?' ? '.' : `\\u{${mark.codePointAt(0)?.toString(16)}}`,
  );
  const pattern = new RegExp(`^${source}$`, process.platform === 'win32' ? 'iu' : 'u');
  const matches = namesIn(folder).filter(
    (entry) => pattern.test(entry) && entry.startsWith('.') === name.startsWith('.'),
  );
  return matches.length > 0 ? matches.map((entry) => join(folder, entry)) : [path];
}

/** A path as it must be typed in a command. */
export function shellWord(path: string, platform: string = process.platform): string {
  if (platform === 'win32') return /^[\p{L}\p{N}_.:/\\-]+$/u.test(path) ? path : `"${path}"`;
  return /^[\p{L}\p{N}_.:/-]+$/u.test(path) ? path : `'${path.replaceAll("'", `'\\''`)}'`;
}
