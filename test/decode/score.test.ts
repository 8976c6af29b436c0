import { describe, expect, it } from 'vitest';
import { scoreSentence } from '../../src/decode/score-sentence.js';
import { openFolder } from '../../src/pipeline/open-folder.js';
import { allPaths } from '../helpers/brute-force.js';
import { demoFiles } from '../helpers/graphs.js';
import { kaldiFiles } from '../helpers/kaldi-files.js';
import { seeds } from '../helpers/random.js';
import { buildFiles, hclg } from '../helpers/run.js';
import { systemFiles } from '../helpers/system-files.js';
import { randomSystem } from '../helpers/systems.js';

const score = async (files, sentence) =>
  scoreSentence(await openFolder((await buildFiles(files)).out), sentence.split(' ').filter(Boolean));

describe('scoring a sentence', () => {
  it.each(seeds(20))('finds the cost that brute force does, and a pronunciation, seed %i', async (seed) => {
    const system = randomSystem(seed, { selfLoops: false });
    system.dictionary = system.dictionary.filter(({ word }) => word === 'w0');
    const costs = [...allPaths(system, 9, String)]
      .filter(([key]) => key.endsWith(':w0'))
      .map(([, cost]) => cost);
    const { cost, segments } = await score(seed % 2 ? kaldiFiles(system).files : systemFiles(system), 'w0');
    expect(cost).toBeCloseTo(Math.min(...costs), 1.7);
    const spoken = segments.find(({ word }) => word === 'w0').phones.map((phone) => phone.split('_')[0]);
    expect(system.dictionary.map(({ phones }) => phones)).toContainEqual(spoken);
  });

  it('shows the cheapest pronunciation, and the pauses', async () => {
    const files = demoFiles({
      lexicon: { silence: { phone: 'SIL', probability: 0.999, startProbability: 0.001 } },
    });
    files['words.dict'] = files['words.dict'].replace('DH IY', '0.01 DH IY');
    expect((await score(files, 'the')).segments).toEqual([
      { word: 'the', phones: ['DH', 'AH'] },
      { phones: ['SIL'] },
    ]);
  });

  const altered = demoFiles();
  altered['words.dict'] = `${altered['words.dict'].replace(/^fan.*$/m, '')}lot L AO T\n`;
  altered['commands.arpa'] = altered['commands.arpa'].replace(/\tgo\t.*/, '\tgo\t-inf');

  it.each([
    ['turn the fan on', 3, '"fan" is not in the dictionary, though the grammar has it'],
    ['turn a lot', 3, '"lot" is not in the grammar'],
    ['Turn left', 1, '"Turn" is not in the dictionary; the graph has "turn"'],
    ['turn #0', 2, '"#0" is not in the grammar'],
    ['go left', 2, '"left" is not allowed by the grammar after "go"'],
    ['go', 2, 'the grammar cannot end after "go"'],
  ])('says what stops "%s"', async (sentence, position, reason) => {
    expect(await score(altered, sentence)).toMatchObject({ sayable: false, position, reason });
  });

  it('exits with 1 only if the graph cannot say it', async () => {
    const { out } = await buildFiles(demoFiles());
    expect(hclg(['score', out, '<s> go right </s>'])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^cost \d+\.\d+\n {2}go +G OW\n/),
    });
    expect(hclg(['score', out, 'go \x1b[2Jhome'])).toMatchObject({
      status: 1,
      stdout: 'cannot be said: word 2, "\\u001b[2Jhome" is not in the dictionary\n',
    });
  });
});
