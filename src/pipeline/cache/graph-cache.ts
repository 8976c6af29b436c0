import { constants } from 'node:fs';
import { copyFile, link, mkdir, readdir, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { machinesOf, voskLayoutAt } from '../../acoustic/index.js';
import { REPORT_FILE } from '../../io/file-names.js';
import { exists } from '../../io/files.js';
import type { Recipe } from '../../recipe/schema.js';
import { type Destination, FolderWriter } from '../../targets/folder/folder-writer.js';
import type { Report } from '../../targets/folder/report.js';
import { DISK } from '../disk/disk.js';
import { Originals } from '../publish/originals.js';
import { recipePathFrom } from '../publish/paths.js';
import { type CacheOptions, CacheStore, hashIfStored, pathIn, requireIntact } from './store.js';

export interface CachedBuild {
  recipe: Recipe;
  /** The recipe's file, if it has one. */
  path?: string;
  destination?: Destination;
  /** Whether a graph that was built with warnings is of no use. */
  strict: boolean;
}

/** Which files stand for a Vosk model's own. A build that read those set aside says nothing of a new download's. */
function originalsOf(model: string): unknown {
  const originals = new Originals(voskLayoutAt(DISK, model));
  return machinesOf(originals.layout).map((name) => originals.locate(name));
}

/** Gives a recipe's earlier result, marked `cached`, if the cache has it. Otherwise runs `build` and keeps the result. */
export async function throughCache(
  options: CacheOptions,
  { recipe, path, destination, strict }: CachedBuild,
  build: () => Promise<Report>,
): Promise<Report> {
  const began = performance.now();
  const { grammar, lexicon, model, output } = recipe;
  // Only a graph that is written somewhere is warned that it lacks its second pass.
  const dependsOnOut =
    grammar.rescore !== undefined ||
    ['rescore', 'rnnlm'].some((name) => exists(DISK, join(model.path, name)));
  const cache = new GraphCache(options, [
    grammar,
    lexicon,
    model,
    output,
    originalsOf(model.path),
    dependsOnOut && !destination,
  ]);
  const earlier = await cache.restore(
    destination?.staging,
    (report) => !strict || report.warnings.length === 0,
  );
  if (!earlier) {
    const report = await build();
    if (destination) await cache.save(report, destination.staging);
    return report;
  }
  const report: Report = {
    ...earlier,
    recipe: recipePathFrom(destination?.folder, path),
    cached: true,
    seconds: Math.round(performance.now() - began) / 1000,
  };
  new FolderWriter(DISK, destination).table(REPORT_FILE, [JSON.stringify(report, null, 2)]);
  return report;
}

/** The finished graphs of one recipe, by the content of the files that it read and by which of those it looked for exist. */
class GraphCache {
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
  return Object.entries(searched).every(([path, wasThere]) => exists(DISK, path) === wasThere);
}
