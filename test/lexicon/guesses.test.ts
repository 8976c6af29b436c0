import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { failureOf, folderWith } from '../helpers/files.js';
import { lacks, referenceData } from '../helpers/requirements.js';
import { buildFiles, hclg } from '../helpers/run.js';
import { dictionaryOf, lineOf, madeUpWords, PHONES } from '../helpers/spellings.js';

const taught = madeUpWords(200);
const [known] = taught;
const INVENTORY = `inventory 1\ncontext 0 0\ntopology one\n  state 0  0:0.5 end:0.5\n${PHONES.map((phone, i) => `hmm ${phone} one ${i}\n`).join('')}`;

const filesFor = (phrases, lexicon = {}, grammar = {}) => ({
  'recipe.json': {
    grammar: { path: 'phrases.txt', maxLostMass: 1, ...grammar },
    lexicon: { path: 'words.dict', guess: true, ...lexicon },
    model: { format: 'inventory', path: 'inventory' },
  },
  'phrases.txt': phrases,
  'words.dict': dictionaryOf(taught),
  inventory: INVENTORY,
});
const textOf = (...path) => readFileSync(join(...path), 'utf8');
const guessesIn = (out) => textOf(out, 'guesses.dict').trim().split('\n').sort();
const expectSame = (a, b, names) => {
  for (const name of names)
    expect(readFileSync(join(a, name)).equals(readFileSync(join(b, name))), name).toBe(true);
};

describe('lexicon.guess', () => {
  it('pronounces what the dictionary lacks, numbers it last and says so', async () => {
    const { out, report } = await buildFiles(filesFor(`${known} baxicab\nMéxico\n`));
    expect(guessesIn(out)).toEqual(['México M E K S I K O', lineOf('baxicab')]);
    expect(textOf(out, 'pronunciations.txt')).toContain(lineOf('baxicab'));
    expect(textOf(out, 'words.txt')).toMatch(/<\/s> \d+\nMéxico \d+\nbaxicab \d+\n$/);
    expect(report.warnings).toEqual([expect.stringMatching(/2 words: .*guesses.dict.*lexicon.extra/)]);
  });

  it('reaches slots and additions', async () => {
    const arpa = `\\data\\\nngram 1=4\n\n\\1-grams:\n-99 <s>\n-0.5 </s>\n-0.5 ${known}\n-0.5 $NAME\n\n\\end\\\n`;
    const grammar = {
      slots: { $NAME: { phrases: ['tomas'] } },
      add: [{ words: 'cimat basil', probability: 0.01 }],
    };
    const { out } = await buildFiles(filesFor(arpa, {}, { ...grammar, format: 'arpa' }));
    expect(guessesIn(out)).toEqual(['basil', 'cimat', 'tomas'].map(lineOf));
  });

  it('reports other alphabets and digits, and passes over markers', async () => {
    const { out, report } = await buildFiles(filesFor(`${known}\nмир\nb2b\n<unk>\n[noise]\n$SLOT\n`));
    expect(existsSync(join(out, 'guesses.dict'))).toBe(false);
    expect(report.words.missing).toBe(5);
    expect(report.warnings[0]).toMatch(/no guess is made for 2 words [^"]*: "(мир|b2b)", "(мир|b2b)"\./);
  });

  it('takes a word in another case from the dictionary, however odd', async () => {
    const files = { ...filesFor('Tim\n'), 'words.dict': `${dictionaryOf(taught)}tim B O\ntim(2) L A\n` };
    expect(guessesIn((await buildFiles(files)).out)).toEqual(['Tim B O', 'Tim L A']);
    const { out } = await buildFiles({
      ...files,
      'recipe.json': filesFor('', { ignoreCase: true })['recipe.json'],
    });
    expect(existsSync(join(out, 'guesses.dict'))).toBe(false);
  });

  it.each([undefined, 'latin1'])(
    'builds the same graph from its own guesses, in the encoding %s',
    async (encoding) => {
      const phrases = `${known} baxicab\nMéxico\n`;
      const { out } = await buildFiles(filesFor(phrases, { encoding }));
      const again = await buildFiles({
        ...filesFor(phrases, { encoding, guess: false, extra: ['mine.dict'] }),
        'mine.dict': textOf(out, 'guesses.dict'),
      });
      expect(again.report.warnings).toEqual([]);
      expectSame(out, again.out, ['HCLG.fst', 'words.txt']);
    },
  );

  it('trains only when a word needs it, and once for a dictionary', async () => {
    const cache = { folder: folderWith() };
    const stored = () => readdirSync(cache.folder).map((name) => join(cache.folder, name, 'files/model.g2p'));
    await buildFiles(filesFor(`${known} ${known.toUpperCase()}\nмир\n`), { cache });
    expect(stored()).toEqual([]);
    await buildFiles(filesFor('tomas\n'), { cache });
    const [path] = stored();
    const { size } = statSync(path);
    await buildFiles({ ...filesFor('tomas basil\n', { extra: ['mine'] }), mine: 'tomas T O M\n' }, { cache });
    expect(stored()).toEqual([path]);
    await buildFiles({ ...filesFor('tomas\n'), 'words.dict': dictionaryOf(taught.slice(1)) }, { cache });
    expect(stored()).toHaveLength(2);

    writeFileSync(path, 'damaged');
    expect(guessesIn((await buildFiles(filesFor('tomas\n'), { cache })).out)).toEqual([lineOf('tomas')]);
    expect(statSync(path).size).toBe(size);
  });

  it('passes verify and check, and does not write over guesses that it reads', () => {
    const cwd = folderWith(filesFor(`${known} tomas\n`));
    const run = (...args) => hclg(args, { cwd });
    expect(run('build', 'recipe.json', '--out', 'g').stderr).toContain('guesses.dict');
    expect(run('verify', 'g')).toMatchObject({ status: 0, stdout: expect.not.stringContaining('skipped') });
    expect([
      run('check', 'recipe.json', '--baseline', 'b.json', '--update').status,
      run('check', 'recipe.json', '--baseline', 'b.json').status,
    ]).toEqual([0, 0]);

    writeFileSync(
      join(cwd, 'recipe.json'),
      JSON.stringify(filesFor('', { extra: ['g/guesses.dict'] })['recipe.json']),
    );
    writeFileSync(join(cwd, 'phrases.txt'), 'tomas basil\n');
    expect(run('build', 'recipe.json', '--out', 'g')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('Move it'),
    });
    expect(guessesIn(join(cwd, 'g'))).toEqual([lineOf('tomas')]);
  });

  it('is suggested for a missing word that it could guess', async () => {
    const warningFor = async (word) =>
      (await buildFiles(filesFor(`${known}\n${word}\n`, { guess: undefined }))).report.warnings[0];
    expect(await warningFor('tomas')).toContain('"lexicon.guess"');
    expect(await warningFor('<unk>')).not.toContain('"lexicon.guess"');
  });

  it('is refused beside spelling', async () => {
    expect((await failureOf(buildFiles(filesFor('a\n', { spell: true })))).message).toMatch(
      /lexicon.guess.*no guess/,
    );
  });

  it.skipIf(lacks('reference'))('extends a Vosk model that has no names for its phones', async () => {
    const path = referenceData('vosk/small');
    const files = (lexicon) => ({
      'recipe.json': {
        grammar: { path: 'p.txt' },
        lexicon,
        model: { format: 'vosk', path },
        output: { target: 'kaldi' },
      },
      'p.txt': 'en oberäknelig vän\n',
    });
    const { out } = await buildFiles(files({ guess: true }));
    expect(guessesIn(out)).toEqual([expect.stringMatching(/^oberäknelig( p\d+){9,11} # .*beräkn/)]);
    const again = await buildFiles({ ...files({ extra: ['mine'] }), mine: textOf(out, 'guesses.dict') });
    expectSame(out, again.out, ['HCLG.fst', 'words.txt']);
  });
});
