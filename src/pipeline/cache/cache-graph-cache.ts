import { constants } from 'node:fs';
import { copyFile, link, mkdir, readdir, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Report } from '../../targets/folder/report.js';
import { exists } from '../disk/disk.js';
import { type CacheOptions, CacheStore, hashIfStored, pathIn, requireIntact } from './store.js';

/** The finished graphs of one recipe, by the content of the files that it read and by which of those it looked for exist. */
export class GraphCache {
  private readonly store: CacheStore;
  private readonly key: unknown;

  /** `key` is all that decides the graph besides its files. */
  constructor(options: CacheOptions, key: unknown) {
    this.store = new CacheStore(options);
    this.key = [process.cwd(), key];
  }

  /** Copies a graph into `folder`, if one is given, and returns its report. The report's own file is not among them. */
  async restore(
    folder: string | undefined,
    isAcceptable: (report: Report) => boolean,
  ): Promise<Report | undefined> {
    const hashes = new Map<string, string | undefined>();
    for (const entry of await this.store.find<Report>(this.key)) {
      if (!isAcceptable(entry.note) || !(await hasSameInputs(entry.note, hashes))) continue;
      const report = await this.store.use(entry, async () => {
        for (const name of folder === undefined ? [] : Object.keys(entry.files)) {
          const path = join(folder as string, name);
          await mkdir(dirname(path), { recursive: true });
          await copyFile(pathIn(entry, name), path, constants.COPYFILE_FICLONE);
          await requireIntact(entry, name, path);
        }
        return entry.note;
      });
      if (report || folder === undefined) return report;
      for (const name of await readdir(folder)) await rm(join(folder, name), { recursive: true });
    }
    return undefined;
  }

  /** A hard link costs nothing, and if the graph is later edited in place its hash gives that away. */
  async save(report: Report, folder: string): Promise<void> {
    const files = Object.keys(report.files).map((name) => [
      name,
      (path: string) => link(join(folder, name), path).catch(() => copyFile(join(folder, name), path)),
    ]);
    await this.store.add(this.key, [report.inputs, report.searched], report, Object.fromEntries(files));
  }
}

/** Whether a build would now read what this one did, and miss what it missed. `hashes` are those known so far. */
export async function hasSameInputs(
  { inputs, searched = {} }: Report,
  hashes = new Map<string, string | undefined>(),
): Promise<boolean> {
  for (const { path, sha256 } of inputs) {
    if (!hashes.has(path)) hashes.set(path, await hashIfStored(path));
    if (hashes.get(path) !== sha256) return false;
  }
  return Object.entries(searched).every(([path, wasThere]) => exists(path) === wasThere);
}
