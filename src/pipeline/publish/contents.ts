// Tells files apart by their content: which a build wrote, and which are copies of each other.
import { createHash } from 'node:crypto';
import { closeSync, lstatSync, openSync, readFileSync, readSync, type Stats, statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { REPORT_FILE } from '../../io/file-names.js';
import { type Fingerprint, isInside } from '../../io/files.js';
import type { Report } from '../../targets/folder/report.js';
import { isZipped } from '../disk/places.js';

/** The names of the files that hold a machine. */
export const MACHINE = /\.(fst|gra|hclg|k2)\b/;

/** A smaller file is hashed again in a few milliseconds, and could be rewritten within one tick of the clock. */
const REMEMBERED_FROM_BYTES = 1e7;
const CHUNK_BYTES = 1 << 20;
const digests = new Map<string, string>();

/** A file's size and hash. A large file is read only once while it stays unchanged. */
export function fingerprintOf(path: string): Required<Fingerprint> {
  const { dev, ino, size, mtimeNs, ctimeNs } = statSync(path, { bigint: true });
  const identity = [dev, ino, size, mtimeNs, ctimeNs].join();
  const sha256 = digests.get(identity) ?? hashOf(path);
  if (size >= REMEMBERED_FROM_BYTES) digests.set(identity, sha256);
  return { bytes: Number(size), sha256 };
}

function hashOf(path: string): string {
  const [hash, chunk, file] = [createHash('sha256'), Buffer.allocUnsafe(CHUNK_BYTES), openSync(path, 'r')];
  try {
    for (let length = readSync(file, chunk); length > 0; length = readSync(file, chunk))
      hash.update(chunk.subarray(0, length));
    return hash.digest('hex');
  } finally {
    closeSync(file);
  }
}

/** Whether there is a file at `path` with that size, and with that hash if one is given. */
export function matches(path: string, fingerprint: Fingerprint | undefined): boolean {
  const stats = statsOf(path, statSync);
  if (!stats?.isFile() || stats.size !== fingerprint?.bytes) return false;
  return fingerprint.sha256 === undefined || fingerprintOf(path).sha256 === fingerprint.sha256;
}

/** Whether two paths are plain files with the same bytes. */
export function isCopy(a: string, b: string): boolean {
  const [one, other] = [statsOf(a), statsOf(b)];
  return Boolean(one?.isFile() && other?.isFile() && one.size === other.size) && matches(a, fingerprintOf(b));
}

/** Whether two paths lead to one file. */
export function isSameFile(a: string, b: string): boolean {
  // A file in a zip cannot be overwritten, and the system knows no such path.
  if (isZipped(a)) return false;
  const [one, other] = [a, b].map((path) => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return one !== undefined && one.ino === other?.ino && one.dev === other.dev;
}

/** What stands at `path`, if anything. By default a link is not followed. */
export function statsOf(path: string, stat: (path: string) => Stats = lstatSync): Stats | undefined {
  try {
    return stat(path);
  } catch {
    return undefined;
  }
}

/** What the last build in a folder wrote, and what it displaced. */
export interface LastBuild {
  /** By their names from the top of the model, or of the graph's folder if that stands alone. */
  written: Map<string, Fingerprint>;
  originals: Report['originals'];
}

/** Reads the report in the folder `graph` of `root`, if it is one of ours. Any version will do. */
export function lastBuildIn(root: string, graph: string): LastBuild | undefined {
  try {
    const { format, files, originals } = JSON.parse(readFileSync(join(root, graph, REPORT_FILE), 'utf8'));
    if (format !== 'hclg-report') return undefined;
    const named = Object.entries(files as Report['files']).map(
      ([name, fingerprint]) =>
        [posix.isAbsolute(name) ? name : posix.join(graph, name), fingerprint] as const,
    );
    return { written: new Map(named.filter(([name]) => isInside(name))), originals };
  } catch {
    return undefined;
  }
}

/** The name that a file gets when it is set aside for the `copy`-th time. */
export function asideName(name: string, copy: number): string {
  return `${name}.set-aside${copy > 1 ? `-${copy}` : ''}`;
}
