import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { verify } from '../../src/check/verify.js';
import { FolderDecoder } from '../../src/decode/folder-decoder.js';
import { scoreSentence } from '../../src/decode/score-sentence.js';
import { loadRecipe } from '../../src/pipeline/load-recipe.js';
import { openFolder } from '../../src/pipeline/open-folder.js';
import { openGraph, wholeGraph } from '../../src/pipeline/open-graph.js';
import { allPaths } from '../helpers/brute-force.js';
import { fileWith, folderWith, inProject } from '../helpers/files.js';
import { tableOf } from '../helpers/graphs.js';
import { kaldiFiles } from '../helpers/kaldi-files.js';
import { expectSameWeights, relation } from '../helpers/machines.js';
import { Random, seeds } from '../helpers/random.js';
import { lacks, OPENFST_PLUGINS, referenceData } from '../helpers/requirements.js';
import { buildFiles, compareGraphs, hclg, loadFst, shell } from '../helpers/run.js';
import { randomSystem } from '../helpers/systems.js';

const target = 'vosk-lookahead';
const composeWithOpenFst = (out) =>
  shell(`LD_LIBRARY_PATH=${OPENFST_PLUGINS} fstcompose HCLr.fst Gr.fst HCLG.fst`, out);

describe('the look-ahead pair', () => {
  async function randomPair(seed) {
    const system = randomSystem(6000 + seed);
    const { files, transitionId } = kaldiFiles(system, true, { target });
    const built = await buildFiles(files);
    const words = tableOf(built.out, 'words.txt');
    return { ...built, system, expected: allPaths(system, 5, (word) => words.get(word), transitionId) };
  }

  it.each(seeds(20))('has the paths of brute force, and works as one graph does, seed %i', async (seed) => {
    const { out, folder, system, expected } = await randomPair(seed);
    const [pair, whole] = [
      await openFolder(out),
      await openFolder((await buildFiles(kaldiFiles(system).files)).out),
    ];
    expectSameWeights(relation(wholeGraph(await openGraph(pair)), 5), expected, 0.01);
    const checks = await verify(pair, join(folder, 'recipe.json'), { samples: 20, seed });
    expect(checks.flatMap(({ faults }) => faults)).toEqual([]);

    const random = new Random(seed);
    const scores = {
      id: '',
      numFrames: 12,
      numPdfs: 5,
      logLikelihoods: Float32Array.from(seeds(60), () => random.decimal(-8, 0)),
    };
    const costs = async (graph) => [
      (await scoreSentence(graph, ['w1', 'w0'])).cost,
      (await FolderDecoder.open(graph)).searchWith({ acousticScale: 1, beam: Infinity, maxActive: Infinity })(
        scores,
        '',
      ).cost,
    ];
    expect(await costs(pair)).toEqual((await costs(whole)).map((cost) => expect.closeTo(cost, 1)));
  });

  it.skipIf(lacks('plugins')).each(seeds(20))('has them when OpenFst composes it, seed %i', async (seed) => {
    const { out, expected } = await randomPair(seed);
    composeWithOpenFst(out);
    expectSameWeights(relation(await loadFst(join(out, 'HCLG.fst')), 5), expected, 0.01);
  });

  it.skipIf(lacks('plugins', 'reference')).each([
    ['kaldi/chain-swedish/recipe.json', 'kaldi/chain-swedish/graph'],
    ['en-us/small-kaldi.json', 'en-us/kaldi/graph-small'],
  ])("of %s composes into Kaldi's graph", async (path, graph) => {
    const recipe = await loadRecipe(referenceData(path));
    const out = folderWith();
    expect(
      hclg(['build', fileWith({ ...recipe, output: { ...recipe.output, target } }), '--out', out]).status,
    ).toBe(0);
    composeWithOpenFst(out);
    const { status, stdout } = compareGraphs(out, referenceData(graph), 500);
    expect(status, stdout).toBe(0);
  });

  it("replaces our own HCLG.fst, and warns of another's", () => {
    const out = folderWith();
    const build = (name) => hclg(['build', inProject('recipes', name), '--out', out]).stderr;
    build('demo.json');
    expect(build('vosk.json')).toBe('');
    expect(existsSync(join(out, 'HCLG.fst'))).toBe(false);
    writeFileSync(join(out, 'HCLG.fst'), 'theirs');
    expect(build('vosk.json')).toContain('Vosk will load this instead');
    expect(readFileSync(join(out, 'HCLG.fst'), 'utf8')).toBe('theirs');
  });

  it("publishes nothing beside another's HCLG.fst with --strict", () => {
    const out = folderWith({ 'HCLG.fst': 'theirs' });
    expect(hclg(['build', inProject('recipes/vosk.json'), '--out', out, '--strict']).status).toBe(2);
    expect(existsSync(join(out, 'HCLr.fst'))).toBe(false);
  });
});
