import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scoreSentence } from '../../src/decode/score-sentence.js';
import { openFolder } from '../../src/pipeline/open-folder.js';
import { failureOf, folderWith } from '../helpers/files.js';
import { demoFiles, graphBytes } from '../helpers/graphs.js';
import { kaldiFiles } from '../helpers/kaldi-files.js';
import { seeds } from '../helpers/random.js';
import { buildFiles, hclg } from '../helpers/run.js';
import { randomSystem } from '../helpers/systems.js';

const withRules = (rules, lexicon = {}) => ({
  ...demoFiles({ lexicon: { rules: 'accent.rules', ...lexicon } }),
  'accent.rules': rules,
});

/** The demo with these lines of "word probability phones" in the place of those words' own. */
function withEntries(lines) {
  const files = demoFiles();
  const changed = new Set(lines.map((line) => line.split(' ')[0]));
  const kept = files['words.dict']
    .split('\n')
    .filter((line) => /^\w/.test(line))
    .map((line) => line.replace(/(\(\d\))? +/, ' 1 '))
    .filter((line) => !changed.has(line.split(' ')[0]));
  return { ...files, 'words.dict': `${[...kept, ...lines].join('\n')}\n` };
}

describe('pronunciation rules', () => {
  it.each([
    ['T -> D / OW _ S #', ['notes 1 N OW D S']],
    ['T -> / F _ # 0.25', ['left 0.75 L EH F T', 'left 0.25 L EH F']],
    ['# in turn\nF -> / _ T 0.5\nT → D / EH _', ['left 0.5 L EH F T', 'left 0.5 L EH D']],
    [
      'DH -> D <3> | T <1> 0.5',
      ['AH', 'IY'].flatMap((vowel) => [
        `the 0.5 DH ${vowel}`,
        `the 0.375 D ${vowel}`,
        `the 0.125 T ${vowel}`,
      ]),
    ],
    ['-> AH / # [G M] _', ['go 1 G AH OW', 'me 1 M AH IY']],
    ['IY -> AH / DH _ 0.5', ['the 1 DH AH', 'the 0.5 DH IY']],
    ['right-to-left: [AE F] -> N / _ N', ['fan 1 N N N']],
    ['[AE F] -> N / _ N', ['fan 1 F N N']],
  ])('%j gives the graph of the dictionary written out', async (rules, lines) => {
    const [ruled, written] = [
      await buildFiles(withRules(rules), { strict: true }),
      await buildFiles(withEntries(lines)),
    ];
    expect(graphBytes(ruled.out).equals(graphBytes(written.out))).toBe(true);
  });

  it('put the word positions right', async () => {
    const system = seeds(200)
      .map((seed) => randomSystem(seed))
      .find(
        ({ model, dictionary }) => model.hasPositions && dictionary.some(({ phones }) => phones.length > 2),
      );
    const { files } = kaldiFiles(system, false);
    const shorter = system.dictionary.map((entry) => ({
      ...entry,
      phones: entry.phones.length > 2 ? entry.phones.slice(0, -1) : entry.phones,
    }));
    const recipe = files['recipe.json'];
    const ruled = await buildFiles({
      ...files,
      r: '. -> / . . _ #',
      'recipe.json': { ...recipe, lexicon: { ...recipe.lexicon, rules: 'r' } },
    });
    const written = await buildFiles(kaldiFiles({ ...system, dictionary: shorter }, false).files);
    const { word } = system.dictionary.find(({ phones }) => phones.length > 2);
    const [ours, expected] = await Promise.all(
      [ruled, written].map(async ({ out }) => scoreSentence(await openFolder(out), [word])),
    );
    expect(expected.sayable).toBe(true);
    expect(ours).toEqual(expected);
  });

  it('follow the recipe on letter case, and not on stress', async () => {
    const { report } = await buildFiles(withRules('t -> d / ow _ s #', { ignoreCase: true }));
    expect(report.warnings).toEqual([]);
    expect((await failureOf(buildFiles(withRules('AH0 -> IY', { stripStress: true })))).message).toContain(
      'no phone "AH0"',
    );
  });

  it('warn of a file that has none', async () => {
    expect((await buildFiles(withRules(''))).report.warnings).toEqual([
      expect.stringContaining('has no rules'),
    ]);
  });

  it('warn of a rule that does nothing, and of a word that loses all its phones', async () => {
    const { out, report } = await buildFiles(withRules('G -> T / T _\n[AH EY] -> / # _ #'));
    expect(report.warnings).toEqual([
      expect.stringContaining('accent.rules:1: this rule changes no pronunciation'),
      expect.stringMatching(/leave 1 word no phone.*"a"/),
    ]);
    expect(graphBytes(out).equals(graphBytes((await buildFiles(demoFiles())).out))).toBe(true);
  });

  it.each([
    ['T->D', 'a rule needs one ->'],
    ['T -> D / OW S', 'one / and one _'],
    ['T -> D 1.5', 'the probability 1.5 is not above 0'],
    ['T -> 0 / F _', 'no phone "0". For no phone, write nothing'],
    ['T -> DD', 'the model has no phone "DD". Did you mean'],
    ['T -> D / (OW _', 'expected ")"'],
    ['T -> D+', 'a finite list of strings'],
    ['T -> D / _ S <0.5>', 'cannot have a weight'],
    ['-> [T D S N M L R F] 0.5', 'more than 4,096 pronunciations for "fan"'],
  ])('%j is refused at its line', async (rule, message) => {
    const error = await failureOf(buildFiles(withRules(`# an accent\n\n${rule}\n`)));
    expect(error.message).toContain('accent.rules:3: ');
    expect(error.message).toContain(message);
  });

  it('are an input of the build, which the cache and verify know', () => {
    const cwd = folderWith({ ...withRules('T -> / F _ # 0.25'), 'other.rules': 'T -> / F _ # 0.5' });
    const build = () => hclg(['build', 'recipe.json', '--out', 'g', '--cache', 'cache'], { cwd });
    const cost = () => JSON.parse(hclg(['score', 'g', 'go left', '--json'], { cwd }).stdout).cost;
    build();
    const before = cost();
    expect(hclg(['verify', 'g'], { cwd }).status).toBe(0);
    copyFileSync(join(cwd, 'other.rules'), join(cwd, 'accent.rules'));
    build();
    expect(cost()).not.toBeCloseTo(before);
  });
});
