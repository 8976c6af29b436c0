import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { isFolder } from '../formats/input/folders.js';
import { explainWriteFailure } from '../formats/output/write-file.js';
import { InputError } from '../support/errors.js';
import { REPORT_FILE } from './file-names.js';
import {
  finishAbandoned,
  isInside,
  JOURNAL,
  type Journal,
  PREFIX,
  recover,
  removeEmptyFolders,
  swapOrUndo,
} from './journal.js';
import { OWNER, withLock } from './lock.js';

/**
 * Replaces the graph in a folder all at once, and leaves the folder's other files alone.
 *
 * New files are written to a hidden folder inside it. Publishing notes the swap in a journal, then renames:
 * the old graph leaves before its tables and the new one arrives after its own, so a decoder never finds a mix.
 * If the process dies between two renames, the next command to use the folder finishes the swap.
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
        swapOrUndo(folder, root, journal);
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

function isSameFile(a: string, b: string): boolean {
  const [one, other] = [a, b].map((path) => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return one !== undefined && one.ino === other?.ino && one.dev === other.dev;
}
