import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { syncFile, syncFolder } from '../formats/output/sync.js';
import { explainWriteFailure } from '../formats/output/write-file.js';
import type { Problem } from '../support/errors.js';
import {
  finishAbandoned,
  JOURNAL,
  type Journal,
  PREFIX,
  recover,
  swapOrUndo,
  writeJournal,
} from './journal.js';
import { OWNER, withLock } from './lock.js';
import { removeEmptyFolders } from './paths.js';
import { planSwap } from './replacement.js';
import type { Report } from './report.js';

/** Judgements. A disk takes about as long for this many bytes as a sync takes to begin. */
const SYNC_EARLY_FROM_BYTES = 4e6;
const SYNC_EVERY_MS = 30;

/**
 * Replaces the graph in a folder all at once, and leaves the folder's other files alone. One of the user's that is
 * in the way is set aside.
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

  constructor(
    readonly folder: string,
    private readonly warn: (problem: Problem) => void,
  ) {
    try {
      this.created = mkdirSync(folder, { recursive: true });
      recover(folder, this.tellOfWait);
      this.root = mkdtempSync(join(folder, `${PREFIX}${OWNER}-`));
      this.path = join(this.root, 'new');
      mkdirSync(this.path);
    } catch (error) {
      throw explainWriteFailure(error, folder);
    }
  }

  /** Waits until these staged files are on the disk, as they must be before they are published. */
  async sync(names: string[]): Promise<void> {
    const paths = names.map((name) => join(this.path, name));
    try {
      await Promise.all(paths.map(syncFile));
      for (const folder of new Set(paths.map(dirname))) syncFolder(folder);
    } catch (error) {
      throw explainWriteFailure(error, this.folder);
    }
  }

  /**
   * Keeps sending large files to the disk while they are being written, so that `sync` has little left to wait for.
   * A disk reports a failure only once, so the result must be awaited.
   */
  async syncUntil(ended: AbortSignal): Promise<void> {
    while (await setTimeout(SYNC_EVERY_MS, true, { signal: ended }).catch(() => false)) {
      const large = this.largeFiles();
      if (large.length > 0) await this.sync(large);
    }
  }

  /**
   * `inputs` are the files that the build read, which must survive it. `approve` sees the swap first, and may throw
   * to stop it.
   */
  publish(incoming: string[], inputs: Report['inputs'], approve: (swap: Journal) => void): void {
    const { folder, root } = this;
    const swap = (): void => {
      finishAbandoned(folder);
      const journal = planSwap(folder, this.path, incoming, inputs);
      approve(journal);
      writeJournal(root, journal);
      swapOrUndo(folder, root, journal);
    };
    try {
      withLock(folder, swap, this.tellOfWait);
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

  private largeFiles(): string[] {
    const sizeOf = (name: string): number =>
      statSync(join(this.path, name), { throwIfNoEntry: false })?.size ?? 0;
    try {
      return readdirSync(this.path).filter((name) => sizeOf(name) >= SYNC_EARLY_FROM_BYTES);
    } catch (error) {
      throw explainWriteFailure(error, this.folder);
    }
  }

  private readonly tellOfWait = (): void =>
    this.warn({
      file: this.folder,
      cause: 'waiting for another build to publish here, or for its lock to expire',
    });
}
