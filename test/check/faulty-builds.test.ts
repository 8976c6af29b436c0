import { join } from 'node:path';
import { afterAll, afterEach, describe, expect, it, vi } from 'vitest';
import { costInGraph, randomWalk } from '../../src/check/graph-paths.js';
import { verify } from '../../src/check/verify.js';
import { openFolder } from '../../src/pipeline/open-folder.js';
import { Random } from '../../src/support/random.js';
import { buildFiles, loadFst } from '../helpers/run.js';
import { FAULTS, RECIPES } from './build-faults.js';

const [USUAL_SAMPLES, MANY_SAMPLES] = [400, 10_000];

const failedClaims = async (out, samples) =>
  (await verify(await openFolder(out), undefined, { samples, seed: 1 }))
    .filter(({ faults }) => faults.length > 0)
    .map(({ claim }) => claim);
const soundBuilds = {};
const soundBuild = (recipe) => (soundBuilds[recipe] ??= buildFiles(RECIPES[recipe]));
const shares = {};

/** Whether some walks through one graph have another best cost in the other. */
async function differInBestPaths(...folders) {
  const [a, b] = await Promise.all(folders.map((out) => loadFst(join(out, 'HCLG.fst'))));
  const random = new Random(1);
  return Array.from({ length: MANY_SAMPLES / 2 }, () => randomWalk(a, random)).some(
    (path) => path && Math.abs(costInGraph(a, path) - costInGraph(b, path)) > 0.1,
  );
}

afterEach(() => vi.restoreAllMocks());
afterAll(() => console.table(shares));

it.each(Object.keys(RECIPES))('verify passes the sound build of %s', async (recipe) => {
  expect(await failedClaims((await soundBuild(recipe)).out, USUAL_SAMPLES)).toEqual([]);
});

// The fault stays in place while `verify` runs, as a real one would, and the report is the faulty build's own.
describe.each(Object.keys(FAULTS))('a fault in %s', (part) => {
  it.each(FAULTS[part])('%s', async (name, recipe, putIn) => {
    const sound = await soundBuild(recipe);
    putIn();
    const { out, report } = await buildFiles(RECIPES[recipe]);
    expect(report.graph.checksums, 'the fault changes nothing').not.toEqual(sound.report.graph.checksums);
    let failed = await failedClaims(out, USUAL_SAMPLES);
    shares[part] ??= { caught: 0, of: 0 };
    shares[part].caught += Math.sign(failed.length);
    shares[part].of++;

    // Whether a sample crosses one arc is luck, and an arc that is on no best path changes no sentence's cost.
    if (part === 'one arc of a stage' && failed.length === 0) {
      if (!(await differInBestPaths(sound.out, out))) return console.log(`No best path shows that ${name}.`);
      failed = await failedClaims(out, MANY_SAMPLES);
    }
    // The readers are shared, so a fault in them is caught only once `verify` is rid of it.
    if (part === 'reading the recipe and its files' && failed.length === 0) {
      vi.restoreAllMocks();
      failed = await failedClaims(out, USUAL_SAMPLES);
    } else {
      expect(failed.join()).not.toMatch(/as (it was|they were) built|where they did|unchanged/);
    }
    expect(failed).not.toEqual([]);
  });
});
