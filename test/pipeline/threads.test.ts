import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { runJob } from '../../dist/pipeline/run-job.js';
import { WorkerPool } from '../../dist/pipeline/threads/pool.js';
import { loadRecipe } from '../../src/pipeline/load-recipe.js';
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

describe('a worker that fails', () => {
  const poolWith = (body) => {
    const source = `import { serveWork } from '${pathToFileURL(inProject('dist/pipeline/threads/pool.js'))}';
      serveWork([], [{ name: 'work', start: () => () => { ${body} } }]);`;
    return new WorkerPool({
      threads: 2,
      module: pathToFileURL(join(folderWith({ 'worker.mjs': source }), 'worker.mjs')),
    });
  };

  it.each([
    ['throws', 'throw new Error("a fault")', 'a fault'],
    ['runs out of memory', 'new ArrayBuffer(2 ** 50)', 'the system would give no more memory'],
    ['ends', 'process.exit(1)', 'a thread ended without a result'],
  ])('ends the work with an error if it %s', async (_, body, message) => {
    const pool = poolWith(body);
    const session = pool.begin({ name: 'work', start: () => () => 0 }, undefined, 2);
    await expect(session.ask()).rejects.toThrow(message);
    session.end();
    await pool.stop();
  });
});

it('short work leaves half the cores to the compiler, and long work takes them all', () => {
  const pool = new WorkerPool({ threads: 8, module: new URL('file:///unused') });
  expect([0, 3, 55, 56, 256].map((pieces) => pool.membersFor(pieces))).toEqual([1, 3, 4, 8, 8]);
});
