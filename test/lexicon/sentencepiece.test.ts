import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readFileWith } from '../../src/io/inputs.js';
import { PieceCutter } from '../../src/lexicon/sentencepiece/piece-cutter.js';
import { readPieceModel } from '../../src/lexicon/sentencepiece/piece-model.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { failureOf, read } from '../helpers/files.js';
import { inventedWords, spmEncode, trainPieces } from '../helpers/pieces.js';
import { lacks, referenceData } from '../helpers/requirements.js';

const ODD = [
  'ﬁne',
  'Ｋａ',
  'ka\u0301to',
  'káto',
  '㍿',
  '日本語',
  '𠮷ka😀',
  'a\u00a0b',
  '\u00a0ka\u3000',
  '\u200b',
  'a´',
  '▁ka▁',
];
const TRICKY = [
  'lll',
  'kallllla',
  'ka<x>to',
  'ﬂa',
  '<unk>',
  '<s>ka',
  '<0x41>',
  'KaTo',
  ' ka  to ',
  'mi2024',
  'ZZa',
];

async function expectSameCuts(path, texts) {
  const cutter = new PieceCutter(await readFileWith(DISK, path, readPieceModel));
  expect(texts.map((text) => cutter.cut(text).join(' '))).toEqual(spmEncode(path, texts));
}

describe.skipIf(lacks('sentencepiece'))('a SentencePiece model', () => {
  const variants = [
    '',
    '--byte_fallback --vocab_size=400',
    '--add_dummy_prefix=false',
    '--treat_whitespace_as_suffix',
    '--user_defined_symbols=<x>,ﬂ,at,ato --control_symbols=mi',
    '--normalization_rule_name=identity --remove_extra_whitespaces=false',
    '--normalization_rule_name=nmt_nfkc_cf --split_by_whitespace=false',
  ];

  it.each([
    ...['unigram', 'bpe'].flatMap((type) => variants.map((flags) => [type, flags])),
    ['char', '--user_defined_symbols=at'],
    ['word', ''],
  ])('of the type %s, with %j, cuts as spm_encode does', async (type, flags) => {
    const path = join(trainPieces(`--model_type=${type} ${flags}`), 'pieces.model');
    await expectSameCuts(path, [...inventedWords(2, 1000), ...ODD, ...TRICKY]);
  });

  it.skipIf(lacks('reference'))('of 5,000 English pieces cuts a dictionary as spm_encode does', async () => {
    const entries = readFileSync(referenceData('en-us/kaldi/dict/lexicon.txt'), 'utf8').trim().split('\n');
    const words = entries.filter((_, i) => i % 10 === 0).map((entry) => entry.split(/\s/)[0].toUpperCase());
    await expectSameCuts(referenceData('ctc/pieces/unigram5000.model'), words);
  });

  it('is told from its .vocab, and from a part of itself', async () => {
    const folder = trainPieces('');
    const [model, vocab] = ['model', 'vocab'].map((kind) => readFileSync(join(folder, `pieces.${kind}`)));
    for (const content of [vocab, model.subarray(0, 0), model.subarray(0, 700), model.subarray(0, -99)])
      expect((await failureOf(read(readPieceModel, content))).message).toContain('not a SentencePiece model');
  });
});
