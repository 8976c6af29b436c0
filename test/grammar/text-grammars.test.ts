import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkMixture } from '../../src/check/ngram-checks.js';
import { verify } from '../../src/check/verify.js';
import { scoreSentence } from '../../src/decode/score-sentence.js';
import { loadSources } from '../../src/graph/sources.js';
import { NgramModel } from '../../src/index.js';
import { Inputs } from '../../src/io/inputs.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { loadRecipe } from '../../src/pipeline/load-recipe.js';
import { openFolder } from '../../src/pipeline/open-folder.js';
import { WorkerPool } from '../../src/pipeline/threads/pool.js';
import { Random } from '../../src/support/random.js';
import { failureOf, fileWith, folderWith, inProject } from '../helpers/files.js';
import { demoFiles, graphBytes } from '../helpers/graphs.js';
import { buildFiles } from '../helpers/run.js';

const SPOKEN = readFileSync(inProject('data/demo/sentences.txt'), 'utf8');
const TYPED = SPOKEN.replace(/^./gm, (first) => first.toUpperCase())
  .replace(/\n(.*\n)/g, '. $1')
  .replaceAll('two', '2');
const costOf = async (out, sentence) =>
  (await scoreSentence(await openFolder(out), sentence.split(' '))).cost;

describe('a recipe that starts from text', () => {
  it('gives the graph of the model that hclg lm trains on what is spoken', async () => {
    const path = join(folderWith(), 'lm.arpa');
    const estimation = { order: 2, smoothing: 'witten-bell' };
    await (await NgramModel.train([fileWith(SPOKEN)], estimation)).write(path);
    const grammar = { path: 'typed.txt', format: 'text', language: 'en', ...estimation };
    const typed = await buildFiles({ ...demoFiles({ grammar }), 'typed.txt': TYPED });
    const trained = await buildFiles(demoFiles({ grammar: { path } }));
    expect(typed.report.warnings).toEqual([]);
    for (const sentence of ['write two notes', 'go off the fan', 'note'])
      expect(await costOf(typed.out, sentence)).toBeCloseTo(await costOf(trained.out, sentence), 2);
  });

  it('mixes in a text, reports the weights, and passes verify', async () => {
    const mix = [{ path: 'mine.txt', weight: 0.3, smoothing: 'witten-bell' }];
    const files = { ...demoFiles({ grammar: { mix } }), 'mine.txt': 'Read the fan, too!\n' };
    const [mixed, plain] = [await buildFiles(files), await buildFiles(demoFiles())];
    expect(mixed.report.mixing.parts.map(({ weight }) => weight)).toEqual([0.7, 0.3]);
    expect(await costOf(mixed.out, 'read the fan too')).toBeLessThan(
      (await costOf(plain.out, 'read the fan too')) - 3,
    );
    const checks = await verify(await openFolder(mixed.out), join(mixed.folder, 'recipe.json'), {
      samples: 40,
      seed: 1,
    });
    expect(checks.flatMap(({ faults }) => faults)).toEqual([]);
    expect(checks.map(({ claim }) => claim)).toContain('its models were mixed as defined');
  });

  it("spells a text as its model does, whatever the dictionary's letter case", async () => {
    const upper = readFileSync(inProject('data/demo/commands.arpa'), 'utf8').replace(
      /(?<=[\t ])[a-z]+(?=\s)/g,
      (word) => word.toUpperCase(),
    );
    const build = (text) =>
      buildFiles({
        ...demoFiles({
          grammar: { mix: [{ path: 'mine.txt', weight: 0.5 }] },
          lexicon: { ignoreCase: true },
        }),
        'commands.arpa': upper,
        'mine.txt': text,
      });
    expect(graphBytes((await build('Go left, go Right\n')).out)).toEqual(
      graphBytes((await build('GO LEFT GO RIGHT\n')).out),
    );
  });

  it('is held by verify to the weights that it reports', async () => {
    const folder = folderWith({
      ...demoFiles({ grammar: { mix: [{ path: 'mine.txt' }] } }),
      'mine.txt': SPOKEN,
    });
    const origins = { rules: new Map() };
    await loadSources(await loadRecipe(join(folder, 'recipe.json')), {
      inputs: new Inputs(DISK),
      pool: new WorkerPool(),
      origins,
    });
    expect(checkMixture(origins.mixture, 50, new Random(1))).toEqual([]);
    origins.mixture.mixing.parts.reverse();
    expect(checkMixture(origins.mixture, 50, new Random(1))[0]).toMatch(/has the probability/);
  });

  it.each([
    [{ order: 2 }, /grammar.order.*"grammar.format" to "text"/],
    [{ heldOut: 'x' }, /no "grammar.mix"/],
    [{ mix: [{ path: 'commands.arpa' }] }, /no text to tune/],
    [{ mix: [{ path: 'rules.gram', weight: 0.5 }] }, /rules.gram: an n-gram model is needed/],
  ])('with %j is refused', async (grammar, message) => {
    const files = { ...demoFiles({ grammar }), 'rules.gram': '#JSGF V1.0;\ngrammar g;\npublic <a> = go;' };
    expect((await failureOf(buildFiles(files))).message).toMatch(message);
  });
});
