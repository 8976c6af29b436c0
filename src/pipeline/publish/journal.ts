import {
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { isInside } from '../../io/files.js';
import type { Problem } from '../../support/errors.js';
import { syncFolder } from '../disk/write-file.js';
import { statsOf } from './contents.js';
import { isAbandoned, withLock } from './lock.js';
import { linkAbove, removeEmptyFolders, staysWithin } from './paths.js';

// Swaps a folder's files for staged ones by renames, under a journal that lets another process finish the swap.
//
// Say the folder has HCLG.fst and words.txt, and a build has staged both under `root`/new/. With the journal written:
//
//   1. HCLG.fst            → root/old-HCLG.fst    the graph goes first
//   2. words.txt           → root/old-words.txt
//   3. root/new/words.txt  → words.txt
//   4. root/new/HCLG.fst   → HCLG.fst             and comes last, so it is never beside another graph's words
//   5. the folder is synced, and the journal removed
//
// If the build dies after 3, the next command finds the journal, sees that only HCLG.fst is still staged, and does
// 4 and 5. If it dies before there is a journal, nothing has been renamed and `root` is just removed. A journal
// that a later build has overtaken is dropped.

export const PREFIX = '.hclg-build-';
export const JOURNAL = 'journal.json';

export interface Journal {
  outgoing: string[];
  incoming: string[];
  /** For each outgoing file or link that is not ours to delete, the name that it is kept under. */
  setAside?: Record<string, string>;
}

/** The journal appears whole or not at all, and is on the disk before the first of its renames. */
export function writeJournal(root: string, journal: Journal): void {
  const draft = join(root, `${JOURNAL}.part`);
  writeFileSync(draft, JSON.stringify(journal), { flush: true });
  renameSync(draft, join(root, JOURNAL));
  syncFolder(root);
  syncFolder(dirname(root));
}

/** Finishes or clears what builds that died have left in `folder`. */
export async function recover(folder: string, warn?: (problem: Problem) => void): Promise<void> {
  if (leftIn(folder).length > 0)
    await withLock(folder, () => finishAbandoned(folder), warn && tellOfWait(folder, warn));
}

/** For a command that only reads `folder`: waits for a build that is between its first rename and its last, or finishes it. */
export async function finishSwapIn(folder: string, warn?: (problem: Problem) => void): Promise<void> {
  if (rootsIn(folder).some((name) => existsSync(join(folder, name, JOURNAL)))) await recover(folder, warn);
}

/** What to do when the folder's lock is slow to come. */
export function tellOfWait(file: string, warn: (problem: Problem) => void): () => void {
  return () => warn({ file, cause: 'waiting for another build to publish here, or for its lock to expire' });
}

function rootsIn(folder: string): string[] {
  if (!statsOf(folder, statSync)?.isDirectory()) return [];
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.name.startsWith(PREFIX) && entry.isDirectory())
    .map(({ name }) => name);
}

/** A living build has a journal only while it holds the lock. So to the lock's holder, any journal is a dead one's. */
function leftIn(folder: string): string[] {
  return rootsIn(folder)
    .filter(
      (name) =>
        existsSync(join(folder, name, JOURNAL)) || isAbandoned(name.slice(PREFIX.length), join(folder, name)),
    )
    .map((name) => join(folder, name));
}

/** Requires the folder's lock. */
export function finishAbandoned(folder: string): void {
  for (const root of leftIn(folder)) {
    if (existsSync(join(root, JOURNAL))) {
      const journal: Journal = JSON.parse(readFileSync(join(root, JOURNAL), 'utf8'));
      if (!isOvertaken(folder, root, journal)) swap(folder, root, journal, renameSync);
    }
    rmSync(root, { recursive: true, force: true });
  }
}

/** Whether anyone has written one of a journal's files since, which finishing it would undo. */
function isOvertaken(folder: string, root: string, { outgoing, incoming }: Journal): boolean {
  const dateOf = (path: string): number => lstatSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const began = dateOf(join(root, JOURNAL));
  return [...outgoing, ...incoming].some(
    (name) => isMovable(folder, name) && dateOf(join(folder, name)) > began,
  );
}

/** A folder never is: after a link was set aside, the swap itself makes one in its place. */
function isMovable(folder: string, name: string): boolean {
  if (!staysWithin(folder, name)) return false;
  return lstatSync(join(folder, name), { throwIfNoEntry: false })?.isDirectory() === false;
}

/** A rename can be refused, as on Windows when a decoder has the graph open. Then the old files go back. */
export function swapOrUndo(folder: string, root: string, journal: Journal): void {
  const done: [string, string][] = [];
  try {
    swap(folder, root, journal, (from, to) => {
      renameSync(from, to);
      done.unshift([from, to]);
    });
  } catch (error) {
    for (const [from, to] of done) {
      removeEmptyFolders(resolve(from), resolve(folder));
      mkdirSync(dirname(from), { recursive: true });
      renameSync(to, from);
    }
    rmSync(join(root, JOURNAL));
    throw error;
  }
}

/** Safe to repeat from any point: a file that is no longer staged has been moved in. */
function swap(
  folder: string,
  root: string,
  journal: Journal,
  rename: (from: string, to: string) => void,
): void {
  const isGraph = (name: string): number => Number(/^(graph\/)?[^/]*\.(fst|hclg|k2)\b/.test(name));
  const incoming = journal.incoming.filter((name) => isInside(name) && existsSync(join(root, 'new', name)));
  const outgoing = journal.outgoing.filter(
    (name) => incoming.includes(name) || (isInside(name) && !journal.incoming.includes(name)),
  );
  const setAside = new Map(Object.entries(journal.setAside ?? {}));
  for (const name of outgoing.sort((a, b) => isGraph(b) - isGraph(a))) {
    const aside = setAside.get(name);
    const isKept = aside !== undefined && staysWithin(folder, aside);
    if (isMovable(folder, name))
      rename(
        join(folder, name),
        isKept ? join(folder, aside) : join(root, `old-${encodeURIComponent(name)}`),
      );
  }
  for (const name of incoming.sort((a, b) => isGraph(a) - isGraph(b))) {
    if (linkAbove(folder, name) !== undefined) continue;
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    rename(join(root, 'new', name), join(folder, name));
  }
  const changed = new Set([folder, ...incoming.map((name) => dirname(join(folder, name)))]);
  for (const path of changed) syncFolder(path);
  rmSync(join(root, JOURNAL));
  for (const name of outgoing.filter((name) => linkAbove(folder, name) === undefined))
    removeEmptyFolders(resolve(dirname(join(folder, name))), resolve(folder));
}
