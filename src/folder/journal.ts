import { existsSync, readdirSync, readFileSync, renameSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { isAbandoned, withLock } from './lock.js';

// Swaps a folder's files for staged ones by renames, under a journal that lets another process finish the swap.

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
  move: (from: string, to: string) => void,
): void {
  const isGraph = (name: string): number => Number(/^[^/]*\.(fst|hclg|k2)\b/.test(name));
  const incoming = journal.incoming.filter((name) => isInside(name) && existsSync(join(root, 'new', name)));
  const outgoing = journal.outgoing.filter(
    (name) => incoming.includes(name) || (isInside(name) && !journal.incoming.includes(name)),
  );
  for (const name of outgoing.sort((a, b) => isGraph(b) - isGraph(a))) {
    if (existsSync(join(folder, name)))
      move(join(folder, name), join(root, `old-${encodeURIComponent(name)}`));
  }
  for (const name of incoming.sort((a, b) => isGraph(a) - isGraph(b)))
    move(join(root, 'new', name), join(folder, name));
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
