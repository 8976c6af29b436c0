import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { verify } from '../../src/check/verify.js';
import { scoreSentence } from '../../src/decode/score-sentence.js';
import { openFolder } from '../../src/pipeline/open-folder.js';
import { Random } from '../../src/support/random.js';
import { failureOf, folderWith } from '../helpers/files.js';
import { graphBytes, linesOf } from '../helpers/graphs.js';
import { lacks, referenceData } from '../helpers/requirements.js';
import { buildFiles, hclg } from '../helpers/run.js';
import { dictionaryOf, lineOf, madeUpWords, PHONES, pronounce } from '../helpers/spellings.js';
import { voskModelFiles } from '../helpers/tone-models.js';

const language = madeUpWords(900);
const [known, unknown] = [language.slice(0, 300), language.slice(300)];
const [wanted] = unknown;
const VOWEL = /^[AEIO]$/;

/** A model as a small Vosk model is shipped: a graph, with no tree, dictionary or names. The phone Z is in no word. */
const model = (async () => {
  const tones = voskModelFiles(['_', ...PHONES, 'Z']);
  const { out } = await buildFiles({
    ...tones,
    'words.txt': known.join('\n'),
    dict: dictionaryOf(known),
    'recipe.json': {
      grammar: { path: 'words.txt', format: 'text', order: 2 },
      lexicon: { path: 'dict', silence: { phone: '_' } },
      model: { format: 'kaldi', path: 'model' },
      output: { target: 'vosk-lookahead' },
    },
  });
  const graph = ['HCLr.fst', 'Gr.fst', 'words.txt'].map((name) => [
    `m/graph/${name}`,
    readFileSync(join(out, name)),
  ]);
  return { 'm/am/final.mdl': tones['model/am/final.mdl'], ...Object.fromEntries(graph) };
})();

const recipeFor = (words: string[], extra: string[], lexicon = {}, target = 'vosk-lookahead') => ({
  grammar: { path: 'm/graph/Gr.fst', add: words.map((word) => ({ words: word, probability: 0.01 })) },
  lexicon: { extra, ...lexicon },
  model: { format: 'vosk', path: 'm' },
  output: { target },
});
const buildWith = async (extra: Record<string, string>, words = [wanted], lexicon = {}) =>
  buildFiles({ ...(await model), ...extra, 'recipe.json': recipeFor(words, Object.keys(extra), lexicon) });
const waysOf = (out: string, word: string): string[] =>
  linesOf(out, 'phones/align_lexicon.txt')
    .filter((line) => line.startsWith(`${word} `))
    .map((line) => line.split(' ').slice(2).join(' '));
const namesIn = (out: string): string[] =>
  linesOf(out, 'phones.txt')
    .map((line) => line.split(' ')[0])
    .filter((name) => !/^[#<]/.test(name));
/** The language's dictionary in another notation. */
const written = (write: (phone: string, at: number, word: string) => string) =>
  dictionaryOf(
    language,
    (word) =>
      `${word} ${pronounce(word)
        .map((phone, at) => write(phone, at, word))
        .join(' ')}`,
  );
/** The numbers of the phones that the graph gives to all the words, whatever they are called. */
const numbersIn = (out: string): string[] => linesOf(out, 'phones/align_lexicon.int');
const plain = model.then(() => buildWith({ big: dictionaryOf(language) }, unknown.slice(0, 40)));

describe('a dictionary of the language, beside a model with nameless phones', () => {
  it('names the phones that words have, and gives only the words that are needed', async () => {
    const { out, folder, report } = await buildWith({ big: `${dictionaryOf(language)}${known[0]}(2) B O\n` });
    expect(namesIn(out)).toEqual(['p1', ...PHONES, 'p13']);
    expect(waysOf(out, wanted)).toEqual([pronounce(wanted).join(' ')]);
    expect(waysOf(out, known[0])).toEqual([pronounce(known[0]).join(' ')]);
    expect(waysOf(out, unknown[1])).toEqual([]);
    expect(report.notes.join()).toMatch(/100% of the 300 words.*11 phones.*took 1 word/);
    expect(report.warnings.filter((warning) => !warning.includes('side by side'))).toEqual([]);
    const checks = await verify(await openFolder(out), join(folder, 'recipe.json'), { samples: 10, seed: 1 });
    expect(checks.flatMap(({ faults }) => faults)).toEqual([]);
  });

  it('may have capitals, stress digits, variants and comments', async () => {
    const stressed = written((phone, at) => (VOWEL.test(phone) ? `${phone}${at % 3}` : phone));
    const { out } = await buildWith({ big: `;;; a header\n${stressed}${wanted}(1) B O1\n`.toUpperCase() });
    expect(namesIn(out)).toEqual(['p1', ...PHONES, 'p13']);
    expect(waysOf(out, wanted)).toEqual(['B O', pronounce(wanted).join(' ')]);
  });

  it('may write two symbols for a phone, or digits', async () => {
    const symbols = { I: 'a ɪ', O: '9', SH: 'ʃ' };
    const { out } = await buildWith(
      { big: written((phone) => symbols[phone] ?? phone.toLowerCase()) },
      unknown.slice(0, 40),
    );
    expect(namesIn(out).slice(1, 5)).toEqual(['a', 'e', 'aɪ', '9']);
    expect(numbersIn(out)).toEqual(numbersIn((await plain).out));
  });

  it('gives no plain name to two phones that it writes alike, and warns if it cannot tell them apart', async () => {
    const { out, report } = await buildWith({ big: written((phone) => (phone === 'E' ? 'A' : phone)) });
    expect(namesIn(out).slice(1, 4)).toEqual(['A-p2', 'A-p3', 'I']);
    expect(report.warnings.join()).toMatch(/agrees with the model on [5-7]\d/);
  });

  it('is not misled by words on which the two differ', async () => {
    const random = new Random(5);
    const isDisputed = new Set(known.filter((_, i) => i % 6 === 0));
    const big = written((phone, at, word) =>
      isDisputed.has(word) && at === 1 ? random.pick(PHONES) : phone,
    );
    const { out, report } = await buildWith({ big }, unknown.slice(0, 40));
    expect(namesIn(out)).toEqual(['p1', ...PHONES, 'p13']);
    expect(numbersIn(out)).toEqual(numbersIn((await plain).out));
    expect(report.notes.join()).toMatch(/agrees with the model on 8\d/);
  });

  it('passes over a word with a phone that no shared word has', async () => {
    const { out, report } = await buildWith({ big: `${dictionaryOf(language)}basa B A Z A\n` }, ['basa'], {
      guess: true,
    });
    expect(report.warnings.join()).toMatch(/passed over 1 word .*"basa"/);
    expect(linesOf(out, 'guesses.dict')).toEqual([lineOf('basa')]);
  });

  it('is refused if it is of another language, or shares too few words', async () => {
    const other = dictionaryOf(
      language,
      (word) => `${word} ${pronounce(language[(7 * language.indexOf(word) + 1) % 900]).join(' ')}`,
    );
    expect((await failureOf(buildWith({ other }))).message).toMatch(/other: .*300 words.*another language/s);
    const few = dictionaryOf(language.slice(280));
    expect((await failureOf(buildWith({ few }))).message).toMatch(/few: .*shares only 20 words/);
  });

  it.each([0, 1])('leaves the other files whole, in any notation, in order %i', async (order) => {
    const mine = `named B O1 T\nnumbered p6 p5\nalike = ${known[0]} ${wanted}\nbare ${known[1]}\n${known[2]} T O\n`;
    const files = Object.entries({
      mine,
      big: written((phone, at) => (phone === 'O' ? `O${at % 3}` : phone)),
    });
    const words = ['named', 'numbered', 'alike', 'bare'];
    const { out } = await buildWith(Object.fromEntries(order ? files.reverse() : files), words);
    expect(words.flatMap((word) => waysOf(out, word))).toEqual([
      'B O T',
      'B O',
      [known[0], wanted].flatMap(pronounce).join(' '),
      pronounce(known[1]).join(' '),
    ]);
    expect(waysOf(out, known[2])).toEqual(['T O', pronounce(known[2]).join(' ')]);
  });

  it('is not what a long file of corrections is taken for', async () => {
    const mine = dictionaryOf(known.slice(0, 200), (word) => `${lineOf(word)} S`);
    const { out } = await buildWith({ mine, big: dictionaryOf(language) });
    expect(waysOf(out, known[0])).toHaveLength(2);
  });

  it('gives the same files when the model is rebuilt in place, with the names of the first build', async () => {
    const folder = folderWith({
      ...(await model),
      big: dictionaryOf(language),
      mine: `numbered p6 p5\nbare ${known[1]}\n`,
      'recipe.json': recipeFor([wanted, 'numbered', 'bare', 'tomabo'], ['big', 'mine'], { guess: true }),
    });
    const graph = join(folder, 'm/graph');
    const built = () => {
      expect(hclg(['build', join(folder, 'recipe.json'), '--out', graph, '--no-cache']).status).toBe(0);
      const names = [
        'HCLr.fst',
        'Gr.fst',
        'words.txt',
        'phones.txt',
        'guesses.dict',
        'phones/align_lexicon.txt',
      ];
      return names.map((name) => readFileSync(join(graph, name), 'latin1'));
    };
    expect(built()).toEqual(built());
  });
});

describe('a guess in nameless phones', () => {
  it('is shown by pieces of known words, in a file that can be read back', async () => {
    const words = unknown.slice(0, 20);
    const { out, report } = await buildWith({}, words, { guess: true });
    const lines = linesOf(out, 'guesses.dict');
    expect(lines).toHaveLength(words.length);
    for (const line of lines) {
      const [word, pieces] = [line.split(' ')[0], line.split(' # ')[1]];
      expect(pieces.replace(/\(.*?\)| /g, '')).toBe(word);
      expect(known).toEqual(expect.arrayContaining(pieces.replace(/[()]/g, '').split(' ')));
      expect(pieces.split(' ').length).toBeLessThan(4);
    }
    expect(report.warnings.join()).toContain(`"${lines[0].split(' ')[0]}" as "${lines[0].split(' # ')[1]}"`);
    const again = await buildWith({ copy: lines.join('\n') }, words);
    expect(numbersIn(again.out)).toEqual(numbersIn(out));
  });
});

describe('the target vosk', () => {
  const tones = voskModelFiles(['_', ...PHONES]);
  const buildFor = async (target: string, grammar: object, lexicon: object, files = {}) => {
    const { out, report } = await buildFiles({
      ...tones,
      'model/conf/mfcc.conf': '',
      dict: `${dictionaryOf(known)}[unk] _\n`,
      list: `${known[0]} ${wanted}\n`,
      ...files,
      'recipe.json': {
        grammar: { path: 'list', ...grammar },
        lexicon: { path: 'dict', silence: { phone: '_' }, ...lexicon },
        model: { format: 'kaldi', path: 'model' },
        output: { target },
      },
    });
    return { graph: out, report };
  };

  it('alone consults a dictionary of the language where the phones have names', async () => {
    const big = { big: `${dictionaryOf(language)}${known[0]}(2) B O\n` };
    const numWays = async (target: string) => {
      const { graph } = await buildFor(target, {}, { extra: ['big'] }, big);
      return [known[0], wanted, unknown[1]].map((word) => waysOf(graph, word).length);
    };
    expect([await numWays('vosk'), await numWays('kaldi')]).toEqual([
      [1, 1, 0],
      [2, 1, 1],
    ]);
  });

  it('alone gives a doubtful word several guesses, in a file that gives the same graph', async () => {
    // Every third word says its "a" as E, for no reason that a guesser could learn.
    const erratic = (word: string) =>
      known.indexOf(word) % 3 ? lineOf(word) : lineOf(word).replaceAll(' A', ' E');
    const files = { dict: dictionaryOf(known, erratic), list: 'tomabo\n' };
    const { graph } = await buildFor('vosk', {}, { guess: true }, files);
    const lines = linesOf(graph, 'guesses.dict');
    expect(
      lines
        .slice(0, 2)
        .map((line) => line.replace(/ 0\.\d+/, ''))
        .sort(),
    ).toEqual(['tomabo T O M A B O', 'tomabo T O M E B O']);
    expect(lines[1]).toMatch(/^tomabo 0\.\d+ /);
    const again = await buildFor('vosk', {}, { extra: ['copy'] }, { ...files, copy: lines.join('\n') });
    expect(graphBytes(again.graph)).toEqual(graphBytes(graph));
    expect(linesOf((await buildFor('kaldi', {}, { guess: true }, files)).graph, 'guesses.dict')).toHaveLength(
      1,
    );
  });

  it('alone rejects by phones where the dictionary has [unk], but not in an n-gram model', async () => {
    const numWays = async (target: string, grammar = {}) => {
      const { graph } = await buildFor(target, { reject: true, ...grammar }, {}, { list: `${known[0]}\n` });
      return waysOf(graph, '[unk]').length;
    };
    expect([
      await numWays('vosk'),
      await numWays('kaldi'),
      await numWays('vosk', { format: 'text' }),
    ]).toEqual([1 + PHONES.length, 1, 1]);
  });

  it("makes [unk] one more word of the model's own grammar", async () => {
    const recipe = { ...recipeFor([], [], {}, 'vosk'), grammar: { path: 'm/graph/Gr.fst', reject: true } };
    const { out } = await buildFiles({ ...(await model), 'recipe.json': recipe });
    const sentence = [known[0], '[unk]', known[1]];
    expect((await scoreSentence(await openFolder(out), sentence)).cost).toBeGreaterThan(0);
  });
});

describe.skipIf(lacks('reference'))("CMU's dictionary, beside the small trained model", () => {
  it('gives each phone of speech the name that the model was trained with', () => {
    const folder = folderWith({ 'list.txt': 'the conference\n' });
    cpSync(referenceData('vosk-trained/small'), join(folder, 'm'), { recursive: true });
    const recipe = recipeFor([], [referenceData('en-us/sphinx/cmudict-en-us.dict')]);
    writeFileSync(join(folder, 'recipe.json'), JSON.stringify({ ...recipe, grammar: { path: 'list.txt' } }));
    const out = join(folder, 'out');
    expect(hclg(['build', join(folder, 'recipe.json'), '--out', out, '--strict']).status).toBe(0);
    expect(namesIn(out).slice(10)).toEqual(namesIn(referenceData('vosk-trained/big/graph')).slice(10));
    expect(hclg(['score', out, 'the conference']).stdout).toMatch(/K_B AA_I N_I F_I/);
  });
});
