import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runJob } from '../../dist/pipeline/run-job.js';
import { loadRecipe } from '../../src/targets/load-recipe.js';
import { folderWith, inProject } from '../helpers/files.js';

/** The built code, since a worker cannot load TypeScript. The grain is so fine that every pass is shared out. */
async function filesOf(recipe, threads) {
  const out = folderWith();
  const job = {
    source: { recipe },
    destination: { staging: out, folder: out },
    maxMemory: Infinity,
    threads,
    grain: 16,
  };
  const { files, graph } = await runJob(job, () => {});
  return [graph, ...Object.keys(files).map((name) => readFileSync(join(out, name)).toString('base64'))];
}

describe('real threads', () => {
  it.each(['demo', 'jsgf', 'phrases', 'slots', 'vosk', 'wenet', 'k2'])(
    'write the same files as one does, for %s',
    async (name) => {
      const recipe = await loadRecipe(inProject(`recipes/${name}.json`));
      expect(await filesOf(recipe, 3)).toEqual(await filesOf(recipe, 1));
    },
  );
});
