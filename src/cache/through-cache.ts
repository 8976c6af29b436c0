import { REPORT_FILE, recipePathFrom } from '../folder/file-names.js';
import { FolderWriter } from '../folder/folder-writer.js';
import type { Report } from '../folder/report.js';
import type { Job } from '../pipeline/run-job.js';
import type { BuildEvent } from '../pipeline/stages.js';
import { GraphCache } from './graph-cache.js';

/** Gives a job's earlier result, warnings included, if the cache has it, and otherwise runs it and keeps the result. */
export async function throughCache(
  { source, destination, strict, cache: options }: Job,
  run: () => Promise<Report>,
  notify?: (event: BuildEvent) => void,
): Promise<Report> {
  if (!options || !('recipe' in source)) return run();
  const began = performance.now();
  const cache = await GraphCache.open(options, source.recipe);
  const earlier = await cache.restore(
    destination?.staging,
    (report) => !strict || report.warnings.length === 0,
  );
  if (!earlier) {
    const report = await run();
    if (destination) await cache.save(report, destination.staging);
    return report;
  }
  for (const cause of earlier.warnings) notify?.({ type: 'warning', warning: { cause } });
  const report: Report = {
    ...earlier,
    recipe: recipePathFrom(destination?.folder, source.path),
    cached: true,
    seconds: Math.round(performance.now() - began) / 1000,
  };
  new FolderWriter(destination).table(REPORT_FILE, [JSON.stringify(report, null, 2)]);
  return report;
}
