import { describe, it } from 'vitest';
import { expectGraphMeans } from '../helpers/graphs.js';
import { kaldiFiles } from '../helpers/kaldi-files.js';
import { seeds } from '../helpers/random.js';
import { buildFiles } from '../helpers/run.js';
import { systemFiles } from '../helpers/system-files.js';
import { randomSystem } from '../helpers/systems.js';

describe('a graph has the paths and costs that brute force finds, and no others', () => {
  it.each(seeds(120))('from an inventory, seed %i', async (seed) => {
    const system = randomSystem(seed);
    await expectGraphMeans((await buildFiles(systemFiles(system))).out, system);
  });

  it.each(seeds(60))('cut into many units, seed %i', async (seed) => {
    const system = randomSystem(5000 + seed);
    await expectGraphMeans((await buildFiles(systemFiles(system), { grain: 1 + (seed % 8) })).out, system);
  });

  it.each(seeds(20))('with no self-loops, seed %i', async (seed) => {
    const system = randomSystem(1000 + seed, { selfLoops: false });
    await expectGraphMeans((await buildFiles(systemFiles(system))).out, system);
  });

  it.each(seeds(20))('with tropical pushing, seed %i', async (seed) => {
    const system = randomSystem(2000 + seed, { push: 'tropical' });
    await expectGraphMeans((await buildFiles(systemFiles(system))).out, system);
  });

  it.each(seeds(60))('from Kaldi files, in transition-ids, seed %i', async (seed) => {
    const system = randomSystem(3000 + seed);
    const { files, transitionId } = kaldiFiles(system, seed % 2 === 0);
    await expectGraphMeans((await buildFiles(files)).out, system, transitionId);
  });

  it.each(seeds(10))('from Kaldi files, in pdfs, seed %i', async (seed) => {
    const system = randomSystem(4000 + seed);
    await expectGraphMeans((await buildFiles(kaldiFiles(system, true, { target: 'pdf' }).files)).out, system);
  });
});
