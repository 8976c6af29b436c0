import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { writeArpa } from '../../src/library/ngram-files.js';
import { NgramModel } from '../../src/library/ngram-model.js';
import { addPhrasesInPlace } from '../../src/lm/add-words.js';
import { estimateNgrams } from '../../src/lm/estimate/estimate.js';
import { interpolateInPlace } from '../../src/lm/interpolate.js';
import { mixModels } from '../../src/lm/mixture.js';
import { upToOrder } from '../../src/lm/prune.js';
import { copyTrie } from '../../src/lm/trie.js';
import { readCorpus } from '../../src/text/corpus.js';
import { folderWith, read } from '../helpers/files.js';
import { Random, seeds } from '../helpers/random.js';
import { arpaEntries, probabilityIn, randomSentences, textOf, unnormalized } from '../helpers/texts.js';

const corpusOf = async (sentences) => (await read(readCorpus, textOf(sentences))).value;
const modelOf = async (sentences, order) =>
  estimateNgrams(await corpusOf(sentences), { order, smoothing: 'witten-bell' }).trie;

async function entriesOf(trie) {
  const path = join(folderWith(), 'lm.arpa');
  await writeArpa(path, trie);
  return arpaEntries(path);
}

describe('mixing in place', () => {
  it.each(seeds(18))('gives the weighted sum, with room to spare and without, seed %i', async (seed) => {
    const random = new Random(seed);
    const tries = [
      await modelOf(randomSentences(random, 60, 10), 1 + (seed % 3)),
      await modelOf(randomSentences(random, 15, 14), random.int(1, 4)),
    ];
    const parts = await Promise.all(tries.map(entriesOf));
    const first = copyTrie(tries[0], seed % 2 ? 1000 : 0);
    const mixture = interpolateInPlace([first, tries[1]], [0.7, 0.3]);
    const hasGrown = mixture.word.length > tries[0].word.length;
    expect(mixture.word.buffer === first.word.buffer).toBe(seed % 2 === 1 || !hasGrown);

    const mixed = await entriesOf(mixture);
    expect([...mixed.keys()].sort()).toEqual([...new Set(parts.flatMap((part) => [...part.keys()]))].sort());
    for (const [ngram, [logProb]] of mixed) {
      const words = ngram.split(' ');
      const [a, b] = parts.map((part) => probabilityIn(part, words.slice(0, -1), words.at(-1)));
      expect(10 ** logProb, ngram).toBeCloseTo(0.7 * a + 0.3 * b, 4);
    }
    expect(unnormalized(mixed)).toEqual([]);
  });

  it('for rescoring gives a text that repeats its own pairs of words less weight', async () => {
    const random = new Random(1);
    const general = await modelOf(randomSentences(random, 2000, 300), 2);
    const text = await corpusOf(
      randomSentences(random, 60, 300).map((words) => ['w1', 'w200', 'w100', 'w250', ...words.slice(0, 2)]),
    );
    const weightOf = (isForRescoring) => {
      const parts = [copyTrie(general), text].map((content) => ({ path: '', content }));
      return mixModels(parts, undefined, [], isForRescoring).mixing.parts[1].weight;
    };
    expect(weightOf(false)).toBeGreaterThan(0.5);
    expect(weightOf(true)).toBeLessThan(0.25);
  });
});

it('phrases that are added as n-grams get about their probability, and the model stays normalized', async () => {
  const trie = await modelOf(randomSentences(new Random(1), 300, 20), 3);
  const before = await entriesOf(trie);
  const phrases = [
    { words: ['w9', 'w15'], probability: 0.01 },
    { words: ['open', 'new', 'w7'], probability: 0.002 },
    { words: ['w9', 'other'], probability: 0.005 },
  ];
  const after = await entriesOf(addPhrasesInPlace(copyTrie(trie), phrases));
  const chance = (entries, words) =>
    words.reduce((product, word, i) => product * probabilityIn(entries, words.slice(0, i), word), 1);
  for (const { words, probability } of phrases)
    expect((chance(after, words) - chance(before, words)) / probability).toBeCloseTo(1, 1);
  expect(unnormalized(after)).toEqual([]);
});

it('a model cut to a lower order keeps its shorter n-grams as they were', async () => {
  const trie = await modelOf(randomSentences(new Random(2), 100, 12), 4);
  const [whole, cut] = [await entriesOf(trie), await entriesOf(upToOrder(trie, 2))];
  const short = [...whole].filter(([ngram]) => ngram.split(' ').length <= 2);
  expect([...cut].map(([ngram, [logProb]]) => [ngram, logProb])).toEqual(short.map(([n, [p]]) => [n, p]));
  expect(unnormalized(cut)).toEqual([]);
});

describe('a model over a given vocabulary', () => {
  const text = textOf(randomSentences(new Random(3), 200, 12));
  const WORDS = ['w1', 'w2', 'w3', 'w5', 'never'];
  const train = async (vocabulary, smoothing) => {
    const folder = folderWith({ text, vocabulary });
    const model = await NgramModel.train([join(folder, 'text')], {
      vocabulary: join(folder, 'vocabulary'),
      smoothing,
    });
    await model.write(join(folder, 'lm.arpa'));
    return { entries: arpaEntries(join(folder, 'lm.arpa')), warnings: model.warnings };
  };
  const unigramsOf = ({ entries }) => [...entries.keys()].filter((ngram) => !ngram.includes(' ')).sort();

  it.each(['kneser-ney', 'witten-bell', 'katz'])(
    'has just its words, all possible, under %s',
    async (smoothing) => {
      const model = await train(WORDS.join('\n'), smoothing);
      expect(unigramsOf(model)).toEqual([...WORDS, '<s>', '</s>', '<unk>'].sort());
      expect(model.entries.get('never')[0]).toBeGreaterThan(-5);
      expect(model.entries.has('w1 <unk>')).toBe(true);
      expect(unnormalized(model.entries)).toEqual([]);
      expect(model.warnings[0]).toMatch(/7 words outside the vocabulary as <unk>/);
    },
  );

  it("takes a words.txt or a dictionary, and that one's name for the unknown word", async () => {
    const table = ['<eps>', '[unk]', ...WORDS, '#0', '<s>', '</s>'].map((word, label) => `${word} ${label}`);
    const expected = [...WORDS, '<s>', '</s>', '[unk]'].sort();
    expect(unigramsOf(await train(table.join('\n')))).toEqual(expected);
    const dictionary = await train(['[unk]', ...WORDS, 'w1(2)'].map((word) => `${word} A B`).join('\n'));
    expect([unigramsOf(dictionary), dictionary.warnings[0]]).toEqual([
      expected,
      expect.stringMatching(/first word/),
    ]);
  });
});
