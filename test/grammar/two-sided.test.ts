import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { failureOf, folderWith, inProject } from '../helpers/files.js';
import { demoFiles, tableOf } from '../helpers/graphs.js';
import { lacks, referenceData } from '../helpers/requirements.js';
import { buildFiles, compareGraphs, hclg, runHere, shell } from '../helpers/run.js';

const SWITCHES = `0 1 turn <eps>
1 2 on __on__ 1
1 2 on __enable__ 3
1 2 off __off__ 2
2 3 the <eps>
3 4 light LAMP
4 5 <eps> __done__
5
`;
const demoWith = (text, sides, changes) => ({
  ...demoFiles({ grammar: { path: 'G.txt', sides }, ...changes }),
  'G.txt': text,
});
const scoreOf = (out, sentence) => JSON.parse(hclg(['score', out, sentence, '--json']).stdout);

describe('a two-sided grammar', () => {
  it('hears its input side and writes its output side', async () => {
    const { out, report } = await buildFiles(demoWith(SWITCHES, 'both'));
    const heard = await buildFiles(demoWith('turn on the light\n'));
    expect(report.warnings).toEqual([]);
    const { cost } = scoreOf(heard.out, 'turn on the light');
    expect(scoreOf(out, '__on__ LAMP __done__').cost).toBeCloseTo(cost + 1, 1);
    expect(scoreOf(out, '__enable__ LAMP __done__').cost).toBeCloseTo(cost + 3, 1);
    expect(scoreOf(out, 'turn on the light').sayable).toBe(false);
    expect(hclg(['verify', out, '--samples', '40'])).toMatchObject({ status: 0 });
  });

  it('is reduced to its output side with a warning, unless that is asked for', async () => {
    const warningsOf = async (sides) =>
      (await buildFiles(demoWith('0 1 go left\n1\n', sides))).report.warnings;
    expect(await warningsOf(undefined)).toEqual([expect.stringContaining('"grammar.sides"')]);
    expect(await warningsOf('output')).toEqual([]);
  });

  it('may not write for ever without a frame', async () => {
    const { message } = await failureOf(buildFiles(demoWith('0 1 go go\n1 1 <eps> again\n1\n', 'both')));
    expect(message).toContain('a cycle that writes words and hears none');
  });

  it('is refused where its tags would have no frame to lie on', async () => {
    const model = { format: 'ctc', path: inProject('data/demo/tokens.txt') };
    const { message } = await failureOf(buildFiles(demoWith(SWITCHES, 'both', { model })));
    expect(message).toContain('cannot be used with a CTC model');
  });

  it.skipIf(lacks('reference', 'openfst'))('gives the graph that mkgraph makes of the same G', async () => {
    const mono = (...path) => referenceData('kaldi/mono', ...path);
    const [a, b, c] = [...tableOf(mono('lang/words.txt')).keys()].filter((word) => /^[a-z]+$/.test(word));
    const text = `0 1 ${a} ${b} 0.5\n0 1 ${b} <eps> 1\n1 2 #0 ${c}\n2 0 ${c} ${a} 2\n2\n`;
    const lang = folderWith({ 'G.txt': text });
    shell(
      `cp -r "${mono('lang')}"/. . && chmod -R u+w . && fstcompile --isymbols=words.txt --osymbols=words.txt G.txt G.fst`,
      lang,
    );
    const scales = { selfLoopScale: 0.1, transitionScale: 1 };
    const theirs = await runHere({ lang, model: mono('model'), removeOov: false, ...scales });
    const recipeFor = (target) => ({
      grammar: { path: join(lang, 'G.txt'), sides: 'both' },
      lexicon: { path: mono('dict') },
      model: { format: 'kaldi', path: mono('model') },
      output: { target },
    });
    const ours = await buildFiles({ 'recipe.json': recipeFor('kaldi') });
    expect(compareGraphs(ours.out, theirs.out, 100).status).toBe(0);
    const pair = await buildFiles({ 'recipe.json': recipeFor('vosk-lookahead') });
    const sentence = [b, c, a, c].join(' ');
    expect(scoreOf(pair.out, sentence).cost).toBeCloseTo(scoreOf(theirs.out, sentence).cost, 1);
  });
});
