import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { failureOf } from '../helpers/files.js';
import { linesOf } from '../helpers/graphs.js';
import { inventedWords, spmEncode, trainPieces } from '../helpers/pieces.js';
import { lacks } from '../helpers/requirements.js';
import { buildFiles } from '../helpers/run.js';

const unigrams = (words) =>
  `\\data\\\nngram 1=${words.length + 2}\n\\1-grams:\n-99 <s>\n-1 </s>\n${words.map((word) => `-1 ${word}\n`).join('')}\\end\\\n`;

/** The first of `files` is the tokens. */
const build = (files, { grammar, lexicon, model } = {}) =>
  buildFiles({
    lm: unigrams(['ab', 'ba']),
    ...files,
    'recipe.json': {
      grammar: { path: 'lm', ...grammar },
      lexicon,
      model: { format: 'ctc', path: Object.keys(files)[0], ...model },
    },
  });

describe("a CTC model's tokens", () => {
  const HF = { '<pad>': 0, a: 1, b: 2 };
  const MMS = { eng: HF, swe: { '<pad>': 0, b: 1, a: 2 } };
  const FAIRSEQ = '<s> <pad> </s> <unk>';

  it.each([
    ['one to a line', { t: '<blank>\na\n \nb\n#\n7\n\n' }, {}, '<blank> a <space> b # 7', '<blank>'],
    [
      'with a last line of one space',
      { t: '\uFEFF_\r\na\r\nb\r\n \r\n' },
      { blank: '_' },
      '_ a b <space>',
      '_',
    ],
    ['with spaces after each', { t: '<blk>  \n   \na  \nb  \n' }, {}, '<blk> <space> a b', '<blk>'],
    ['that begin as JSON does', { t: '{\n"\na\nb\n<blk>' }, {}, '{ " a b <blk>', '<blk>'],
    [
      "in DeepSpeech's alphabet",
      { t: '# a note\n \na\nb\n\\#\n# the end\n' },
      { blank: 4 },
      '<space> a b # <blk>',
      '<blk>',
    ],
    ['in a .vocab', { t: '<unk>\t0\na\t-0\nb\t-1.5\n' }, { blank: 3 }, '<unk> a b <blk>', '<blk>'],
    ['with the blank by id', { t: '<unk>\t0\na\t-1\nb\t-2\n' }, { blank: 0 }, '<unk> a b', '<unk>'],
    ["in fairseq's dictionary", { 'dict.ltr.txt': 'b 7\na 90\n' }, {}, `${FAIRSEQ} b a`, '<s>'],
    ['with ids, under that name', { 'dict.txt': 'a 1\nb 2\n' }, { blank: 0 }, '<blk> a b', '<blk>'],
    [
      'in vocab.json',
      { t: { b: 2, ' ': 3, '\n': 4, a: 1, '[PAD]': 0 } },
      {},
      '[PAD] a b <space> <U+000A>',
      '[PAD]',
    ],
    [
      'in added_tokens.json',
      { t: { a: 0, b: 1 }, 'added_tokens.json': { '[PAD]': 2 } },
      {},
      'a b [PAD]',
      '[PAD]',
    ],
    [
      'without those that the model does not score',
      { t: HF, 'added_tokens.json': { '<s>': 3, '</s>': 4 }, 'config.json': { vocab_size: 4 } },
      {},
      '<pad> a b <s>',
      '<pad>',
    ],
    [
      "with the tokenizer's padding",
      {
        t: { a: 0, b: 1, _: 2 },
        'tokenizer_config.json': { pad_token: { content: '_' } },
        'config.json': { pad_token_id: 0 },
      },
      {},
      'a b _',
      '_',
    ],
    [
      'with the blank that was trained',
      { t: { '<s>': 0, '<pad>': 1, a: 2, b: 3 }, 'config.json': { pad_token_id: 0 } },
      {},
      '<s> <pad> a b',
      '<s>',
    ],
    ['of one language', { t: MMS }, { language: 'swe' }, '<pad> b a', '<pad>'],
    [
      "in pyctcdecode's alphabet",
      { t: { labels: ['', 'a', 'b'], is_bpe: false } },
      {},
      '<blank> a b',
      '<blank>',
    ],
  ])('are read %s', async (_, files, model, tokens, blank) => {
    const { out, report } = await build(files, { model, lexicon: { silence: { probability: 0 } } });
    expect(linesOf(out, 'tokens.txt')).toEqual(tokens.split(' ').map((token, id) => `${token} ${id}`));
    expect([report.settings.blank, report.warnings]).toEqual([blank, []]);
  });

  it.each([
    [{ t: '<s> 0\n<pad> 1\n</s> 2\n<unk> 3\na 4\nb 5\n' }, /taken to be "<s>", but may be "<pad>"/],
    [
      { t: { '<s>': 0, '<pad>': 1, '</s>': 2, '<unk>': 3, a: 4, b: 5 } },
      /taken to be "<pad>", but may be "<s>"/,
    ],
    [{ t: 'a 90\nb 7\n' }, /counts of a fairseq dictionary/],
    [{ t: MMS, 'tokenizer_config.json': { target_lang: 'swe' } }, /"model.language" is not set.*"swe"/],
    [{ t: '<blk>\na\nb\n|\n' }, /word separator "\|", and the recipe does not use it/],
    [{ t: '<blk>\na\nb\n▁\n▁ab\n' }, /word pieces, such as "▁ab", but 2 words got one token for each letter/],
  ])('get a warning where they may mislead, case %#', async (files, warning) => {
    expect((await build(files)).report.warnings).toEqual([expect.stringMatching(warning)]);
  });

  it.each([{ silence: { phone: '|' } }, { spell: { suffix: '|' } }])(
    'use their separator with %j',
    async (lexicon) => {
      expect((await build({ t: '<blk>\na\nb\n|\n' }, { lexicon })).report.warnings).toEqual([]);
    },
  );

  it.each([
    [{ t: '<blk>\n\na\nb\n' }, {}, ':2: the line is empty'],
    [{ t: '<blk>\na\nb\nc d\n' }, {}, ':4: expected one token'],
    [{ t: 'a\nb\n' }, {}, 'comes last, as in NeMo, that is 2'],
    [{ t: 'a\nb\n' }, { blank: 3 }, 'A blank that follows it is 2'],
    [{ t: MMS }, {}, 'each of 2 languages: "eng", "swe"'],
    [{ t: MMS }, { language: 'fra' }, 'no vocabulary for the language "fra"'],
    [{ t: HF }, { language: 'eng' }, 'it has one vocabulary'],
    [{ t: { a: 'b' } }, {}, '"a" has no whole number'],
    [{ t: HF, 'config.json': { architectures: ['WhisperForConditionalGeneration'] } }, {}, 'not a CTC model'],
  ])('are refused with the cause, case %#', async (files, model, message) => {
    expect((await failureOf(build(files, { model }))).message).toContain(message);
  });
});

describe('an n-gram model over tokens', () => {
  const t = '<unk>\n▁ab\nba\n▁\na\nb\n<blk>\n';

  it('has each token for a word', async () => {
    const { out, report } = await build(
      { t, lm: unigrams(['▁ab', 'ba', '▁']) },
      { lexicon: { spell: { prefix: '▁' } } },
    );
    expect([linesOf(out, 'pronunciations.txt'), report.warnings]).toEqual([['ba ba', '▁ ▁', '▁ab ▁ab'], []]);
  });

  it('is not a grammar whose words happen to be pieces', async () => {
    const { out } = await build({ t, lm: unigrams(['ba', 'a']) }, { lexicon: { spell: { prefix: '▁' } } });
    expect(linesOf(out, 'pronunciations.txt')).toEqual(['a ▁ a', 'ba ▁ b a']);
  });

  it.each([
    [undefined, [expect.stringContaining("taken for NeMo's characters")]],
    ['nemo', []],
  ])("may be in NeMo's characters, with units of %s", async (units, warnings) => {
    const lm = unigrams(['e', 'f', '<unk>']).replace('-1 f', '-2 f');
    const { out, report } = await build({ t, lm }, { grammar: { units } });
    const plain = await build({ t, lm: lm.replace('-1 e', '-1 ▁ab').replace('-2 f', '-2 ba') });
    expect(linesOf(out, 'pronunciations.txt')).toEqual(['<unk> <unk>', 'ba ba', '▁ab ▁ab']);
    expect(readFileSync(join(out, 'HCLG.fst'))).toEqual(readFileSync(join(plain.out, 'HCLG.fst')));
    expect(report.warnings).toEqual(warnings);
  });
});

describe.skipIf(lacks('sentencepiece'))('lexicon.pieces', () => {
  const cutWith = (folder, words, lexicon, files) =>
    build(
      {
        t: readFileSync(join(folder, 'pieces.vocab')),
        m: readFileSync(join(folder, 'pieces.model')),
        lm: unigrams(words),
        ...files,
      },
      { lexicon: { pieces: 'm', ...lexicon }, model: { blank: 0 } },
    );

  it('cuts the words that the dictionary lacks, in the case of the pieces', async () => {
    const folder = trainPieces('--model_type=bpe');
    const words = [...new Set(inventedWords(3, 50))];
    const cuts = spmEncode(join(folder, 'pieces.model'), words);
    const written = words.map((word) => word.toUpperCase());
    const lexicon = { ignoreCase: true, path: 'd' };
    const { out } = await cutWith(folder, [...written, 'OK', 'XYZ'], lexicon, { d: 'OK ▁ o k\n' });
    const expected = ['OK ▁ o k', ...written.map((word, i) => `${word} ${cuts[i]}`)];
    expect(linesOf(out, 'pronunciations.txt').sort()).toEqual(expected.sort());
    expect(linesOf(out, 'missing-words.txt')).toEqual([expect.stringMatching(/^XYZ /)]);
  });

  it('with no dummy prefix, cuts a word both as the first of a sentence and as a later one', async () => {
    const folder = trainPieces('--add_dummy_prefix=false');
    const [first, later] = spmEncode(join(folder, 'pieces.model'), ['katomi katomi'])[0].split(/ (?=▁)/);
    const { out } = await cutWith(folder, ['katomi']);
    expect(linesOf(out, 'pronunciations.txt').sort()).toEqual([`katomi ${first}`, `katomi ${later}`]);
  });

  it('warns of words that fall to bytes for their case', async () => {
    const { report } = await cutWith(trainPieces('--byte_fallback --vocab_size=400'), ['KATO', 'mi']);
    expect(report.warnings).toEqual([expect.stringMatching(/written as bytes: "KATO".*ignoreCase/)]);
  });

  it("refuses another model's pieces", async () => {
    const { message } = await failureOf(
      cutWith(trainPieces(''), ['kato'], {}, { t: '<blk>\nk\na\nt\no\n▁\n' }),
    );
    expect(message).toMatch(/the model's tokens lack \d+ of its \d+ pieces/);
  });
});
