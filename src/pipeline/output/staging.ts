import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { explainWriteFailure } from '../../formats/output/write-file.js';
import { InputError } from '../../support/errors.js';
import { REPORT_FILE } from '../file-names.js';
import { isFolder } from '../sources/folders.js';
import { isAbandoned, OWNER, withLock } from './folder-lock.js';

const PREFIX = '.hclg-build-';
const JOURNAL = 'journal.json';

interface Journal {
  outgoing: string[];
  incoming: string[];
}

/**
 * Replaces the graph in a folder all at once, and leaves the folder's other files alone.
 *
 * New files are written to a hidden folder inside it. Publishing notes the exchange in a journal, then renames:
 * the old graph leaves before its tables and the new one arrives after its own, so a decoder never finds a mix.
 * If the process dies between two renames, the next command to use the folder finishes the exchange.
 */
export class Staging {
  /** Where to write the new files. */
  readonly path: string;
  private readonly root: string;
  private readonly created: string | undefined;

  constructor(private readonly folder: string) {
    try {
      this.created = mkdirSync(folder, { recursive: true });
      recover(folder);
      this.root = mkdtempSync(join(folder, `${PREFIX}${OWNER}-`));
      this.path = join(this.root, 'new');
      mkdirSync(this.path);
    } catch (error) {
      throw explainWriteFailure(error, folder);
    }
  }

  /** `inputs` are the files that the build read, which must survive it. */
  publish(incoming: string[], inputs: string[]): void {
    const { folder, root } = this;
    try {
      for (const name of incoming) this.checkReplaceable(name, inputs);
      withLock(folder, () => {
        finishAbandoned(folder);
        const stale = listedFiles(folder).filter(
          (name) => !inputs.some((input) => isSameFile(input, join(folder, name))),
        );
        const journal: Journal = { outgoing: [...new Set([...incoming, ...stale])], incoming };
        for (const name of incoming) mkdirSync(dirname(join(folder, name)), { recursive: true });
        writeFileSync(join(root, `${JOURNAL}.part`), JSON.stringify(journal));
        renameSync(join(root, `${JOURNAL}.part`), join(root, JOURNAL));
        exchangeOrUndo(folder, root, journal);
      });
    } catch (error) {
      throw explainWriteFailure(error, folder);
    }
  }

  /** Removes the hidden folder, and the output folder too if this made it and it is empty. */
  discard(): void {
    if (!existsSync(join(this.root, JOURNAL)))
      rmSync(this.root, { recursive: true, force: true, maxRetries: 3 });
    if (this.created !== undefined) removeEmptyFolders(resolve(this.folder), dirname(resolve(this.created)));
  }

  private checkReplaceable(name: string, inputs: string[]): void {
    const target = join(this.folder, name);
    if (isFolder(target))
      throw new InputError({ file: target, cause: 'this is a folder, where the build must put a file' });
    if (!inputs.some((input) => isSameFile(input, target))) return;
    if (
      listedFiles(this.folder).includes(name) ||
      readFileSync(target).equals(readFileSync(join(this.path, name)))
    )
      return;
    throw new InputError({
      file: target,
      cause: 'the build would overwrite this input',
      remedy: 'Write to another folder',
    });
  }
}

/** Finishes or clears what builds that died have left in `folder`. */
export function recover(folder: string): void {
  if (abandonedIn(folder).length > 0) withLock(folder, () => finishAbandoned(folder));
}

/** Whether a build is between its first rename and its last, or died there. */
export function isMidExchange(folder: string): boolean {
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

function finishAbandoned(folder: string): void {
  for (const root of abandonedIn(folder)) {
    const journal = join(root, JOURNAL);
    if (existsSync(journal)) exchange(folder, root, JSON.parse(readFileSync(journal, 'utf8')), renameSync);
    rmSync(root, { recursive: true, force: true });
  }
}

/** A rename can be refused, as on Windows when a decoder has the graph open. Then the old files go back. */
function exchangeOrUndo(folder: string, root: string, journal: Journal): void {
  const done: [string, string][] = [];
  try {
    exchange(folder, root, journal, (from, to) => {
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
function exchange(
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

/** The files that the folder's own report says are ours. */
function listedFiles(folder: string): string[] {
  try {
    const { format, files } = JSON.parse(readFileSync(join(folder, REPORT_FILE), 'utf8'));
    const names = format === 'hclg-report' ? Object.keys(files) : [];
    return names.filter((name) => isInside(name) && !isFolder(join(folder, name)));
  } catch {
    return [];
  }
}

function isInside(name: string): boolean {
  return !isAbsolute(name) && !name.split(/[\\/]/).includes('..');
}

function isSameFile(a: string, b: string): boolean {
  const [one, other] = [a, b].map((path) => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return one !== undefined && one.ino === other?.ino && one.dev === other.dev;
}

/** From `deepest` up to, but not including, `limit`. */
function removeEmptyFolders(deepest: string, limit: string): void {
  try {
    for (let path = deepest; path !== limit; path = dirname(path)) rmdirSync(path);
  } catch {
    // It holds something, so it stays.
  }
}
