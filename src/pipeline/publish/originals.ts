import { readdirSync, statSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { machinesOf, type VoskLayout } from '../../acoustic/index.js';
import { type Fingerprint, isInside, type OriginalFiles } from '../../io/files.js';
import { InputError, type Problem } from '../../support/errors.js';
import { someOf } from '../../support/text.js';
import { placeAt } from '../disk/places.js';
import { fingerprintOf, isCopy, lastBuildIn, matches, statsOf } from './contents.js';

const DOWNLOAD_AGAIN = 'Unpack the download again, into an empty folder';

/**
 * The files that a Vosk model came with, after any builds in place. Each build must start from them, or it would add its
 * words to the last one's.
 *
 * They number words alike, so they are only ever taken as one set: a `Gr.fst` beside another build's `HCLr.fst` would give
 * words the phones of other words. A build's report therefore has the hash of each file that it wrote and of each that it
 * set aside, and neither names nor dates decide which is which. All names here are from the model's top.
 */
export class Originals implements OriginalFiles {
  private readonly written: Map<string, Fingerprint>;
  /** Those that a build has displaced. None, if the files in place are the model. */
  private readonly displaced: Map<string, Fingerprint>;
  /** Whether the files that hclg wrote are the model, as when it was written whole and is now updated. */
  private readonly isOwnOutput: boolean;
  /** Why no set can be made of them. */
  private readonly conflict?: Problem;
  readonly note?: Problem;

  constructor(readonly layout: VoskLayout) {
    const last = lastBuildIn(layout.root, layout.graph);
    this.written = last?.written ?? new Map();
    this.displaced = last?.originals
      ? new Map(Object.entries(last.originals).filter(([name]) => isInside(name)))
      : this.latestSetAside();
    // Without that list, a table that was written just as the model had it cannot be told from one that only hclg wrote.
    if (!last?.originals)
      for (const name of this.written.keys())
        if (!this.displaced.has(name) && !machinesOf(layout).includes(name)) this.written.delete(name);
    const machines = machinesOf(layout).filter((name) => this.written.has(name) || this.displaced.has(name));
    const replaced = machines.filter((name) => this.displaced.has(name) && this.isOurs(name));
    const foreign = machines.filter(
      (name) =>
        placeAt(this.inPlace(name)) &&
        !this.isOurs(name) &&
        !matches(this.inPlace(name), this.displaced.get(name)),
    );
    const areAllGone = replaced.length > 0 && replaced.every((name) => this.locate(name) === undefined);
    const isNewDownload = foreign.length > 0 && replaced.length === 0;
    this.isOwnOutput = areAllGone || !(isNewDownload || machines.some((name) => this.displaced.has(name)));
    // What the last download had, the new one has too, even where that is just what hclg wrote in between.
    if (isNewDownload) for (const name of this.displaced.keys()) this.written.delete(name);
    if (this.isOwnOutput || isNewDownload) this.displaced.clear();
    if (areAllGone) {
      const cause = 'the files that it came with have been deleted, so this build starts from the last one';
      this.note = { file: layout.root, cause };
    } else if (foreign.length > 0 && replaced.length > 0) {
      const cause = `its files are not of one set: hclg wrote ${someOf(replaced)}, but ${someOf(foreign)} came from elsewhere since`;
      this.conflict = { file: layout.root, cause, remedy: DOWNLOAD_AGAIN };
    }
  }

  pathOf(name: string): string | undefined {
    if (this.conflict) throw new InputError(this.conflict);
    const path = this.locate(name);
    if (path !== undefined || !this.displaced.has(name) || !this.isOurs(name)) return path;
    const cause = "the model's own file of this name was set aside, and is no longer there";
    throw new InputError({ file: this.inPlace(name), cause, remedy: DOWNLOAD_AGAIN });
  }

  /** As `pathOf`, for a build that only displaces the file, and so need not fail. */
  locate(name: string): string | undefined {
    const fingerprint = this.displaced.get(name);
    const path = this.inPlace(name);
    if (fingerprint) return [...this.setAside(name), path].find((one) => matches(one, fingerprint));
    return placeAt(path) && (this.isOwnOutput || !this.isOurs(name)) ? path : undefined;
  }

  has(name: string): boolean {
    return this.locate(name) !== undefined || (this.displaced.has(name) && this.isOurs(name));
  }

  /**
   * What the next report must say of the originals, if the files `names` change. hclg's own output counts only if the
   * build `startsFromIt`, or every build would set the last one's files aside.
   */
  fingerprints(names: string[], startsFromIt: boolean): Record<string, Fingerprint> {
    const record = Object.fromEntries(this.displaced);
    for (const name of [...names, ...machinesOf(this.layout)]) {
      const path = this.displaced.has(name) ? undefined : this.locate(name);
      if (path && statsOf(path, statSync)?.isFile() && (startsFromIt || !this.isOurs(name)))
        record[name] = fingerprintOf(path);
    }
    return record;
  }

  private inPlace(name: string): string {
    return join(this.layout.root, name);
  }

  /** A report from before hashes were kept has only a machine's size, which tells it from all but a copy of the original. */
  private isOurs(name: string): boolean {
    const [path, fingerprint] = [this.inPlace(name), this.written.get(name)];
    if (!matches(path, fingerprint)) return false;
    return fingerprint?.sha256 !== undefined || !this.setAside(name).some((aside) => isCopy(aside, path));
  }

  /** Such a report does not list the originals either. They are what its builds set aside last. */
  private latestSetAside(): Map<string, Fingerprint> {
    const latest = [...this.written.keys()].map((name) => [name, this.setAside(name).at(-1)] as const);
    return new Map(latest.flatMap(([name, path]) => (path ? [[name, fingerprintOf(path)]] : [])));
  }

  /** The files that `name` may have become, the oldest first. A folder that was a link is set aside whole. */
  private setAside(name: string): string[] {
    const steps = name.split('/');
    return steps.flatMap((step, depth) => {
      const folder = dirname(this.inPlace(posix.join(...steps.slice(0, depth + 1))));
      const copyOf = (other: string): number => Number(other.slice(`${step}.set-aside-`.length) || 1);
      return (statsOf(folder, statSync)?.isDirectory() ? readdirSync(folder) : [])
        .filter((other) => other.startsWith(`${step}.set-aside`) && copyOf(other) >= 1)
        .sort((a, b) => copyOf(a) - copyOf(b))
        .map((other) => join(folder, other, ...steps.slice(depth + 1)))
        .filter((path) => statsOf(path, statSync)?.isFile());
    });
  }
}
