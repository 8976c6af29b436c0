import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { decode } from '../../src/decode/decode.js';
import { FolderDecoder } from '../../src/decode/folder-decoder.js';
import { linearAcceptor } from '../../src/fst/linear.js';
import { openFolder } from '../../src/pipeline/open-folder.js';
import { demoFiles } from '../helpers/graphs.js';
import { lacks, referenceData } from '../helpers/requirements.js';
import { buildFiles, hclg } from '../helpers/run.js';

const decoderOf = async (files) => FolderDecoder.open(await openFolder((await buildFiles(files)).out));
const ctcFiles = (vocabulary) => ({
  lm: 'ab\n',
  vocabulary,
  'recipe.json': { grammar: { path: 'lm' }, model: { format: 'ctc', path: 'vocabulary' } },
});

describe('the acoustic scale by default', () => {
  it('is 1 for a CTC graph, and 0.1 for HMMs whatever their self-loop scale', async () => {
    expect((await decoderOf(ctcFiles({ '<pad>': 0, a: 1, b: 2 }))).defaults.acousticScale).toBe(1);
    expect((await decoderOf(demoFiles())).defaults.acousticScale).toBe(0.1);
  });

  it.skipIf(lacks('reference')).each([
    ['chain-swedish', 'kaldi', 'ring', 1],
    ['chain-swedish', 'pdf', 'ring', 1],
    ['mono', 'kaldi', 'acoustic', 0.1],
    ['mono', 'pdf', 'acoustic', 0.1],
  ])('suits the model %s, built for %s', async (name, target, lm, scale) => {
    const recipe = {
      grammar: { path: 'lm' },
      lexicon: { path: referenceData('kaldi', name, 'dict') },
      model: { format: 'kaldi', path: referenceData('kaldi', name, 'model') },
      output: { target },
    };
    expect((await decoderOf({ lm, 'recipe.json': recipe })).defaults.acousticScale).toBe(scale);
  });

  it('goes by the scores in the library, unless the model is named', () => {
    const costOf = (probabilities, options) => {
      const scores = { numFrames: 1, numPdfs: 2, logLikelihoods: Float32Array.from(probabilities, Math.log) };
      return decode(linearAcceptor([1]), scores, options).cost / Math.LN2;
    };
    expect(costOf([0.5, 0.5])).toBeCloseTo(1);
    expect(costOf([0.5, 0.1])).toBeCloseTo(0.1);
    expect(costOf([0.5, 0.1], { model: 'chain' })).toBeCloseTo(1);
    expect(costOf([0.5, 0.5], { acousticScale: 0.3 })).toBeCloseTo(0.3);
  });

  it.skipIf(lacks('reference'))('makes no error on a real recording under a CTC model', async () => {
    const recipe = {
      grammar: { path: referenceData('en-us/small.arpa.gz') },
      lexicon: { silence: { phone: '|' } },
      model: { format: 'ctc', path: referenceData('ctc') },
    };
    const { out } = await buildFiles({ 'recipe.json': recipe });
    const [scores, text] = ['librispeech.npy', 'text'].map((name) => join(referenceData('ctc'), name));
    expect(hclg(['decode', out, scores, '--transcript', text]).stdout).toContain(' 0 errors in 24 words');
  });
});

it('scores need no columns for the <s> and </s> that a tokenizer adds', async () => {
  const decoder = await decoderOf(ctcFiles({ '<pad>': 0, a: 1, b: 2, '<s>': 3, '</s>': 4 }));
  const search = (numPdfs) =>
    decoder.searchWith(decoder.defaults)(
      { id: 'u', numFrames: 2, numPdfs, logLikelihoods: new Float32Array(6) },
      'u',
    );
  expect(search(3).isComplete).toBe(true);
  expect(() => search(2)).toThrow('the graph needs 3');
});
