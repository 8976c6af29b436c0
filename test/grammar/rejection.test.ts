import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { verify } from '../../src/check/verify.js';
import { scoreSentence } from '../../src/decode/score-sentence.js';
import { openFolder } from '../../src/pipeline/open-folder.js';
import { failureOf, inProject } from '../helpers/files.js';
import { demoFiles, expectGraphMeans, graphBytes, linesOf } from '../helpers/graphs.js';
import { seeds } from '../helpers/random.js';
import { lacks, referenceData } from '../helpers/requirements.js';
import { buildFiles, hclg } from '../helpers/run.js';
import { systemFiles } from '../helpers/system-files.js';
import { randomSystem, SILENCE } from '../helpers/systems.js';

const costOf = async ({ out }, sentence) =>
  (await scoreSentence(await openFolder(out), sentence.split(' '))).cost;
const faultsOf = async ({ out, folder }) =>
  (await verify(await openFolder(out), join(folder, 'recipe.json'), { samples: 30, seed: 1 })).flatMap(
    ({ faults }) => faults,
  );
const LIST = { 'list.txt': 'go left\ngo right\n' };

describe('a phone loop', () => {
  it.each(seeds(16))('says [unk] as a dictionary of every string of phones would, seed %i', async (seed) => {
    const frames = 3;
    const system = randomSystem(9100 + seed);
    system.grammar.ngrams.set('[unk]', { logProb: -1, logBackoff: 0 });
    const files = systemFiles(system);
    files['recipe.json'].grammar.reject = { cost: 0.7 };
    const phones = system.silence ? ['a', 'b'] : ['a', 'b', SILENCE];
    let strings = [[]];
    for (let length = 1; length <= frames; length++) {
      strings = strings.flatMap((string) => phones.map((phone) => [...string, phone]));
      system.dictionary.push(
        ...strings.map((string) => ({
          word: '[unk]',
          phones: string,
          probability: (Math.exp(-0.7) / phones.length) ** length,
        })),
      );
    }
    const built = await buildFiles(files);
    await expectGraphMeans(built.out, system, undefined, frames);
    expect(await faultsOf(built)).toEqual([]);
  });
});

describe('grammar.reject', () => {
  it.each([
    ['a list', { path: 'list.txt' }, {}],
    [
      'JSGF with a slot',
      { path: inProject('data/demo/commands.gram'), slots: { $CONTACT: { phrases: ['fan'] } } },
      {},
    ],
    ['a two-sided grammar', { path: 'two.fst.txt', sides: 'both' }, {}],
    [
      'a CTC model',
      { path: 'list.txt' },
      {
        lexicon: { path: undefined, silence: undefined },
        model: { format: 'ctc', path: inProject('data/demo/tokens.txt') },
        output: { target: 'k2', selfLoopScale: undefined },
      },
    ],
  ])('adds [unk] to %s, and leaves its sentences their costs', async (_, grammar, rest) => {
    const build = (reject) =>
      buildFiles({
        ...demoFiles({ grammar: { ...grammar, reject }, ...rest }),
        ...LIST,
        'two.fst.txt': '0 1 turn go\n1 2 left left\n2\n',
      });
    const [rejecting, plain] = [await build(true), await build(false)];
    expect(await costOf(rejecting, 'go left')).toBeCloseTo(await costOf(plain, 'go left'), 2);
    expect([await costOf(plain, '[unk]'), await costOf(rejecting, 'go [unk]')]).toEqual([
      undefined,
      undefined,
    ]);
    expect(await costOf(rejecting, '[unk] [unk]')).toBeGreaterThan(await costOf(rejecting, '[unk]'));
    expect(await faultsOf(rejecting)).toEqual([]);
  });

  it('makes [unk] a word of an n-gram model', async () => {
    const built = await buildFiles(demoFiles({ grammar: { reject: true } }));
    expect(await costOf(built, 'turn the [unk] on')).toBeGreaterThan(0);
    expect(await faultsOf(built)).toEqual([]);
  });

  it('is what [unk] means in an array for Vosk', async () => {
    const build = (reject) =>
      buildFiles({
        ...demoFiles({ grammar: { path: 'list.json', reject } }),
        'list.json': '["go left", "go [unk]", "[unk]"]',
      });
    const implied = await build(undefined);
    expect(graphBytes(implied.out)).toEqual(graphBytes((await build(true)).out));
    expect(await costOf(implied, 'go [unk]')).toBeGreaterThan(0);
  });

  it.each([
    ['[unk]', undefined],
    ['<unk>', 'garbage'],
  ])('goes by the garbage word %s, at its cost', async (word, by) => {
    const build = (cost) =>
      buildFiles({
        ...demoFiles({ grammar: { path: 'list.txt', reject: { by, cost } }, lexicon: { extra: ['extra'] } }),
        ...LIST,
        extra: `${word} SIL\n`,
      });
    const [free, dear] = [await build(undefined), await build(3)];
    expect(linesOf(free.out, 'pronunciations.txt').filter((line) => line.startsWith('[unk]'))).toHaveLength(
      1,
    );
    expect((await costOf(dear, '[unk]')) - (await costOf(free, '[unk]'))).toBeCloseTo(3, 2);
  });

  it('says so if there is no garbage word to go by', async () => {
    const error = await failureOf(buildFiles(demoFiles({ grammar: { reject: { by: 'garbage' } } })));
    expect(error.message).toMatch(/no garbage word.*"phones"/);
  });

  it.skipIf(lacks('reference'))('tells card names from an audiobook', async () => {
    const [cards, sphinx] = [referenceData('speech/cards'), referenceData('en-us/sphinx')];
    const { out } = await buildFiles({
      'recipe.json': {
        grammar: { path: join(cards, 'cards.gram'), reject: true },
        lexicon: { path: join(sphinx, 'cmudict-en-us.dict'), silence: { phone: 'SIL' } },
        model: { format: 'sphinx', path: sphinx },
      },
    });
    const files = [join(cards, '001.sen.gz'), referenceData('speech/librivox/0880.sen.gz')];
    const { stdout } = hclg(['decode', out, ...files, '--acoustic-scale', '0.15', '--max-active', '7000']);
    expect(stdout).toBe(`${linesOf(cards, 'text')[0]}\n0880 [unk]\n`);
  });
});
