import { machinesOf, voskLayoutAt } from '../../acoustic/vosk/layout.js';
import { Originals } from '../../acoustic/vosk/originals.js';
import { REPORT_FILE } from '../../io/file-names.js';
import type { Recipe } from '../../recipe/schema.js';
import { type Destination, FolderWriter } from '../../targets/folder/folder-writer.js';
import type { Report } from '../../targets/folder/report.js';
import { recipePathFrom } from '../publish/paths.js';
import { GraphCache } from './cache-graph-cache.js';
import type { CacheOptions } from './store.js';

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
  const originals = new Originals(voskLayoutAt(model));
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
  const cache = new GraphCache(options, [grammar, lexicon, model, output, originalsOf(model.path)]);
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
  new FolderWriter(destination).table(REPORT_FILE, [JSON.stringify(report, null, 2)]);
  return report;
}
