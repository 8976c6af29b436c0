import { existsSync, readdirSync, readFileSync, renameSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { isAbandoned, withLock } from './lock.js';

// Swaps a folder's files for staged ones by renames, under a journal that lets another process finish the swap.
//
// Say the folder has HCLG.fst and words.txt, and a build has staged both under `root`/new/. With the journal written:
//
//   1. HCLG.fst            → root/old-HCLG.fst    the graph goes first
//   2. words.txt           → root/old-words.txt
//   3. root/new/words.txt  → words.txt
//   4. root/new/HCLG.fst   → HCLG.fst             and comes last, so it is never beside another graph's words
//   5. the journal is removed
//
// If the build dies after 3, the next command finds the journal, sees that only HCLG.fst is still staged, and does
// 4 and 5. If it dies before there is a journal, nothing has been renamed and `root` is just removed.

export const PREFIX = '.hclg-build-';
export const JOURNAL = 'journal.json';

export interface Journal {
  outgoing: string[];
  incoming: string[];
}

/** Finishes or clears what builds that died have left in `folder`. */
export function recover(folder: string): void {
  if (abandonedIn(folder).length > 0) withLock(folder, () => finishAbandoned(folder));
}

/** Whether a build is between its first rename and its last, or died there. */
export function isMidSwap(folder: string): boolean {
  return readdirSync(folder).some(
    (name) => name.startsWith(PREFIX) && existsSync(join(folder, name, JOURNAL)),
  );
}

function abandonedIn(folder: string): string[] {
  const names = readdirSync(folder).filter((name) => name.startsWith(PREFIX));
  return names
    .map((name) => join(folder, name))
    .filter((root, i) => isAbandoned(names[i].slice(PREFIX.length), root));
}

export function finishAbandoned(folder: string): void {
  for (const root of abandonedIn(folder)) {
    const journal = join(root, JOURNAL);
    if (existsSync(journal)) swap(folder, root, JSON.parse(readFileSync(journal, 'utf8')), renameSync);
    rmSync(root, { recursive: true, force: true });
  }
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
    for (const [from, to] of done) renameSync(to, from);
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
  const isGraph = (name: string): number => Number(/^[^/]*\.(fst|hclg|k2)\b/.test(name));
  const incoming = journal.incoming.filter((name) => isInside(name) && existsSync(join(root, 'new', name)));
  const outgoing = journal.outgoing.filter(
    (name) => incoming.includes(name) || (isInside(name) && !journal.incoming.includes(name)),
  );
  for (const name of outgoing.sort((a, b) => isGraph(b) - isGraph(a))) {
    if (existsSync(join(folder, name)))
      rename(join(folder, name), join(root, `old-${encodeURIComponent(name)}`));
  }
  for (const name of incoming.sort((a, b) => isGraph(a) - isGraph(b)))
    rename(join(root, 'new', name), join(folder, name));
  rmSync(join(root, JOURNAL));
  for (const name of outgoing) removeEmptyFolders(resolve(dirname(join(folder, name))), resolve(folder));
}

export function isInside(name: string): boolean {
  return !isAbsolute(name) && !name.split(/[\\/]/).includes('..');
}

/** From `deepest` up to, but not including, `limit`. */
export function removeEmptyFolders(deepest: string, limit: string): void {
  try {
    for (let path = deepest; path !== limit; path = dirname(path)) rmdirSync(path);
  } catch {
    // It holds something, so it stays.
  }
}
