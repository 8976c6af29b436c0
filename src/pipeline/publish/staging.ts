import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { Placement } from '../../acoustic/index.js';
import type { Problem } from '../../support/errors.js';
import { explainWriteFailure, syncFile, syncFolder } from '../disk/write-file.js';
import {
  finishAbandoned,
  JOURNAL,
  type Journal,
  PREFIX,
  recover,
  swapOrUndo,
  tellOfWait,
  writeJournal,
} from './journal.js';
import { OWNER, withLock } from './lock.js';
import { removeEmptyFolders } from './paths.js';

/** A smaller file is not synced early, since a disk writes it in about the time that a sync takes to begin. */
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
  /** Where to write the files of the graph's folder. Those of a Vosk model's other folders go beside it. */
  readonly path: string;
  /** What stands for `folder` among the staged files. */
  readonly top: string;
  /** The folder whose files are swapped: the Vosk model, or else the graph's own. */
  private readonly folder: string;
  private readonly root: string;
  private readonly created: string | undefined;

  /** First finishes or clears what builds that died have left there. */
  static async open(placement: Placement, warn: (problem: Problem) => void): Promise<Staging> {
    try {
      for (const path of new Set([placement.model?.root ?? placement.folder, placement.folder]))
        await recover(path, warn);
    } catch (error) {
      throw explainWriteFailure(error, placement.folder);
    }
    return new Staging(placement, warn);
  }

  private constructor(
    readonly placement: Placement,
    private readonly warn: (problem: Problem) => void,
  ) {
    const folder = placement.model?.root ?? placement.folder;
    this.folder = folder;
    try {
      this.created = mkdirSync(folder, { recursive: true });
      this.root = mkdtempSync(join(folder, `${PREFIX}${OWNER}-`));
      this.top = join(this.root, 'new');
      this.path = join(this.top, placement.model?.graph ?? '.');
      mkdirSync(this.path, { recursive: true });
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
   * Moves the staged files into place. `plan` runs while no other build can change the folder. It may throw
   * to stop the swap.
   */
  async publish(plan: () => Journal): Promise<void> {
    const { folder, root } = this;
    const swap = (): void => {
      finishAbandoned(folder);
      const journal = plan();
      writeJournal(root, journal);
      swapOrUndo(folder, root, journal);
    };
    try {
      await withLock(folder, swap, tellOfWait(folder, this.warn));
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
}
