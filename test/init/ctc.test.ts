import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ctcRecipe, isTokenFile } from '../../src/init/ctc.js';
import { failureOf, folderWith } from '../helpers/files.js';
import { trainPieces } from '../helpers/pieces.js';
import { lacks } from '../helpers/requirements.js';
import { buildFiles } from '../helpers/run.js';

const recipeFor = (files) => ctcRecipe(folderWith({ lm: 'ab\nba\n', ...files }), Object.keys(files), 'lm');

async function expectRecipe(files, lexicon, model) {
  const { notes, ...recipe } = await recipeFor(files);
  expect(recipe).toEqual({ lexicon, model: { format: 'ctc', ...model } });
  expect(notes[0]).toContain(model.path);
  const { report } = await buildFiles({
    lm: 'ab\nba\n',
    ...files,
    'recipe.json': { grammar: { path: 'lm' }, ...recipe },
  });
  expect(report.warnings).toEqual([]);
}

describe('the first recipe for a CTC model', () => {
  const spelled = (phone) => ({ spell: true, silence: { phone }, ignoreCase: true });

  it.each([
    ['the separator and the case', { 'm/vocab.json': { '<pad>': 0, '|': 1, A: 2, B: 3 } }, spelled('|'), {}],
    ['a blank that is not listed', { 'alphabet.txt': ' \na\nb\n' }, spelled('<space>'), { blank: 3 }],
    [
      "the tokenizer's own separator",
      {
        'vocab.json': { '<pad>': 0, '/': 1, a: 2, b: 3 },
        'tokenizer_config.json': { word_delimiter_token: '/' },
      },
      spelled('/'),
      {},
    ],
    [
      'the dictionary that is in its tokens',
      { 'dict.ltr.txt': '| 9\nA 5\nB 3\n', 'cmu.dict': 'ab AE B\n', 'lexicon.lst': 'ab A B |\nba B A |\n' },
      { path: 'lexicon.lst' },
      {},
    ],
    [
      'a grammar over the tokens',
      {
        'tokens.txt': '<blk>\n|\na\n',
        lm: '\\data\\\nngram 1=4\n\\1-grams:\n-9 <s>\n-1 </s>\n-1 a\n-1 |\n\\end\\\n',
      },
      {},
      {},
    ],
  ])('finds %s', (_, files, lexicon, model) =>
    expectRecipe(files, lexicon, { path: Object.keys(files)[0], ...model }),
  );

  it.skipIf(lacks('sentencepiece'))('finds the SentencePiece model of its tokens', async () => {
    const [own, other] = [trainPieces(''), trainPieces('--treat_whitespace_as_suffix')];
    const files = {
      'a.model': readFileSync(join(other, 'pieces.model')),
      'b.model': readFileSync(join(own, 'pieces.model')),
      'b.vocab': readFileSync(join(own, 'pieces.vocab'), 'utf8'),
    };
    const blank = files['b.vocab'].trim().split('\n').length;
    await expectRecipe(files, { pieces: 'b.model', ignoreCase: true }, { path: 'b.vocab', blank });
  });

  it("is not written for a language model's list of words", async () => {
    expect([isTokenFile('lm/words.vocab'), isTokenFile('words.txt')]).toEqual([true, false]);
    expect(await recipeFor({ 'words.vocab': 'one\ntwo\n' })).toBeUndefined();
  });

  it('names what is wrong with the tokens', async () => {
    expect((await failureOf(recipeFor({ 'vocab.json': '{"a": 1' }))).message).toContain('not valid JSON');
  });
});
