import { describe, expect, it } from 'vitest';
import * as fst from '../../src/fst-library.js';
import { decode, readGrammar, rescore } from '../../src/index.js';
import { fileWith } from '../helpers/files.js';
import { machine } from '../helpers/machines.js';

const arpa = (unigrams, bigrams) =>
  fileWith(
    `\\data\\\nngram 1=${unigrams.length}\nngram 2=${bigrams.length}\n\n\\1-grams:\n${unigrams.join('\n')}\n\n\\2-grams:\n${bigrams.join('\n')}\n\n\\end\\\n`,
  );
const UNIGRAMS = ['-99 <s> -0.1', '-1 </s>', '-0.5 a -0.2', '-0.7 b -0.3'];
// Backing off from "a" to "b" is cheaper than the bigram, so only exact back-off gives the model's own cost.
const small = () => readGrammar(arpa(UNIGRAMS, ['-2 a b']));
const large = (words) => readGrammar(arpa(UNIGRAMS, ['-0.1 <s> b', '-3 a b', '-0.2 b </s>']), words);
const cost = (log10) => expect.closeTo(-log10 * Math.LN10, 3);

describe('failure transitions', () => {
  it('back off only when there is no n-gram', async () => {
    const { fst: G, words, backOff } = await small();
    const costOf = (...sentence) =>
      fst.totalWeight(
        fst.compose(fst.linearAcceptor(sentence.map((word) => words.label(word))), G, { failure: backOff }),
      );
    expect(costOf('a', 'b')).toEqual(cost(-0.1 - 0.5 - 2 - 0.3 - 1));
    expect(costOf('b', 'a')).toEqual(cost(-0.1 - 0.7 - 0.3 - 0.5 - 0.2 - 1));
  });
});

describe('a cascade composed on demand', () => {
  async function search(options) {
    const grammar = await small();
    const { fst: G, words, backOff } = grammar;
    const [a, b] = [words.label('a'), words.label('b')];
    // Each word is one frame, of a distribution of its own.
    const speller = machine([[0, 0, 1, a], [0, 0, 2, b], [0, 0, 0, backOff], [0]]);
    const scores = { numFrames: 2, numPdfs: 2, logLikelihoods: Float32Array.of(-1, -2, -4, -1) };
    const run = (graph) => decode(graph, scores, { acousticScale: 1, ...options });
    return {
      a,
      b,
      grammar,
      lazy: run(fst.compose(speller, G)),
      stored: run(fst.materialize(fst.compose(speller, G))),
    };
  }

  it('decodes as the stored one does', async () => {
    const { a, b, lazy, stored } = await search();
    expect(lazy).toEqual(stored);
    expect(lazy).toMatchObject({ words: [a, b], cost: expect.closeTo(2 + 2.8 * Math.LN10, 3) });
  });

  it('gives a lattice that another grammar rescores', async () => {
    const { a, b, grammar, lazy } = await search({ latticeBeam: 20 });
    const rescored = rescore(lazy.lattice, grammar, await large(grammar.words));
    const paths = fst.bestPaths(rescored, 9);
    expect(paths).toHaveLength(4);
    expect(paths[0].output).toEqual([b, b]);
    expect(paths[0].weight - 3).toEqual(cost(-0.1 - 0.3 - 0.7 - 0.2));
    expect(fst.weightOf(rescored, { input: [a, b], output: [a, b] }) - 2).toEqual(cost(-0.6 - 3 - 0.2));
  });
});
