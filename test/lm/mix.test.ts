import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { NgramModel } from '../../src/index.js';
import {
  FEWEST_TUNING_SENTENCES,
  foldsOf,
  LEAST_SHARE,
  ONE_FOLD_FROM_WORDS,
  tuneWeights,
} from '../../src/lm/mixture.js';
import { readCorpus, sentencesOf } from '../../src/text/corpus.js';
import { failureOf, fileWith, folderWith, read } from '../helpers/files.js';
import { Random, seeds } from '../helpers/random.js';
import { lacks, referenceData } from '../helpers/requirements.js';
import { arpaEntries, probabilityIn, randomSentences, textOf, unnormalized } from '../helpers/texts.js';

async function written(model) {
  const path = join(folderWith(), 'lm.arpa');
  await (await model).write(path);
  return path;
}
const modelOf = (sentences, options) => written(NgramModel.train([fileWith(textOf(sentences))], options));
const weightsOf = ({ mixing }) => mixing.parts.map(({ weight }) => weight);

describe('a mixture', () => {
  it.each(seeds(12))('lists the weighted sum for every n-gram of its parts, seed %i', async (seed) => {
    const random = new Random(seed);
    const weights = random.pick([
      [0.3, 0.7],
      [0.5, 0.1, 0.4],
    ]);
    const paths = [];
    for (const _ of weights) {
      const sentences = randomSentences(random, 25, random.int(5, 25));
      const options = { order: random.int(1, 4), smoothing: random.pick(['kneser-ney', 'witten-bell']) };
      const whole = await NgramModel.train([fileWith(textOf(sentences))], options);
      paths.push(await written(random.chance(0.4) ? whole.prune({ ngrams: 60 }) : whole));
    }
    const mixed = arpaEntries(
      await written(NgramModel.mix(paths.map((path, k) => ({ path, weight: weights[k] })))),
    );
    const parts = paths.map(arpaEntries);
    expect(new Set(mixed.keys())).toEqual(new Set(parts.flatMap((part) => [...part.keys()])));
    expect(unnormalized(mixed)).toEqual([]);
    for (const [ngram, [logProb]] of mixed) {
      const [history, word] = [ngram.split(' ').slice(0, -1), ngram.split(' ').at(-1)];
      const sum = parts.reduce(
        (total, part, k) => total + weights[k] * probabilityIn(part, history, word),
        0,
      );
      // A history that lists every word has nothing to back off with, and is scaled.
      const isFull = [...mixed.keys()].every(
        (other) => other.includes(' ') || other === '<s>' || mixed.has([...history, other].join(' ')),
      );
      if (!isFull) expect(logProb, ngram).toBeCloseTo(Math.log10(sum), 4);
    }
  });

  it('is tuned to the shares in which held-out text was drawn from its parts', async () => {
    const random = new Random(1);
    const paths = [];
    for (const prefix of 'ab') paths.push(await modelOf(randomSentences(random, 300, 20, prefix)));
    const heldOut = fileWith(
      textOf([...randomSentences(random, 400, 20, 'a'), ...randomSentences(random, 100, 20, 'b')]),
    );
    const model = await NgramModel.mix(
      paths.map((path) => ({ path })),
      { heldOut },
    );
    expect(weightsOf(model)[0]).toBeCloseTo(0.8, 1);
    expect(model.mixing.tunedOn).toBe(heldOut);
  });

  it('gives a text no credit for what it has seen, however often it repeats itself', async () => {
    const random = new Random(2);
    const base = await modelOf(randomSentences(random, 3000, 200));
    const few = textOf(randomSentences(random, 40, 200));
    for (const text of [few, few.repeat(20)]) {
      const model = await NgramModel.mix([{ path: base }, { path: fileWith(text) }]);
      expect(weightsOf(model)[1]).toBeLessThan(0.3);
    }
  });

  it('gives a text the smoothing that predicts held-out sentences best', async () => {
    const random = new Random(4);
    const base = await modelOf(randomSentences(random, 300, 200));
    const text = textOf(randomSentences(random, 150, 200));
    const chosen = [];
    // Witten-Bell trusts what it saw once more than Kneser-Ney does.
    for (const heldOut of [text, textOf(randomSentences(random, 150, 200))].map((one) => fileWith(one))) {
      const mix = (smoothing) =>
        NgramModel.mix([{ path: base }, { path: fileWith(text) }], { heldOut, smoothing });
      const perplexityWith = async (smoothing) =>
        (await (await mix(smoothing)).perplexity(heldOut)).perplexity;
      const least = Math.min(await perplexityWith('kneser-ney'), await perplexityWith('witten-bell'));
      expect(await perplexityWith(undefined)).toBe(least);
      chosen.push((await mix(undefined)).mixing.parts[1].smoothing);
    }
    expect(chosen).toEqual(['witten-bell', 'kneser-ney']);
  });

  it.each([FEWEST_TUNING_SENTENCES - 1, FEWEST_TUNING_SENTENCES])(
    'with a text of %i sentences',
    async (count) => {
      const base = await modelOf(randomSentences(new Random(3), 50, 10));
      const path = fileWith(textOf(seeds(count).map((i) => ['call', `name${i}`])));
      const model = await NgramModel.mix([{ path: base }, { path }], { smoothing: 'witten-bell' });
      if (count === FEWEST_TUNING_SENTENCES)
        expect([model.mixing.tunedOn, model.warnings]).toEqual([path, []]);
      else
        expect([weightsOf(model), model.warnings.join()]).toEqual([
          [0.982, 0.018].map((weight) => expect.closeTo(weight, 6)),
          expect.stringMatching(/too few sentences/),
        ]);
    },
  );

  it.each([
    [[undefined, undefined], /no text to tune/],
    [[0.5, 0.6], /together they must make 1/],
    [[undefined, 1], /together they must make 1/],
    [[1, 0], /above 0/],
  ])('of models with the weights %j is refused', async (weights, message) => {
    const path = await modelOf([['a', 'b']]);
    expect((await failureOf(NgramModel.mix(weights.map((weight) => ({ path, weight }))))).message).toMatch(
      message,
    );
  });

  it.skipIf(lacks('reference'))("can have a Vosk model's grammar in it", async () => {
    const [path, text] = [referenceData('vosk/small/graph/Gr.fst'), fileWith('en oberäknelig vän\n')];
    const model = await NgramModel.mix([{ path }, { path: text, weight: 0.1 }]);
    const [before, after] = [
      await (await NgramModel.read(path)).perplexity(text),
      await model.perplexity(text),
    ];
    expect([before.unknownWords, after.unknownWords]).toEqual([1, 0]);
  });
});

describe('tuned weights', () => {
  it.each(seeds(6))('are as good as any on a grid, and leave a given one alone, seed %i', (seed) => {
    const random = new Random(seed);
    const table = seeds(3).map(() => Float64Array.from(seeds(200), () => random.real() ** 4));
    const score = (weights) =>
      table[0].reduce((sum, _, t) => sum + Math.log(weights.reduce((p, w, k) => p + w * table[k][t], 0)), 0);
    const tuned = tuneWeights(table, [undefined, 0.2, undefined]);
    expect([tuned[1], tuned[0] + tuned[2]]).toEqual([0.2, expect.closeTo(0.8, 9)]);
    for (const i of seeds(79))
      expect(score(tuned) + 1e-4).toBeGreaterThan(score([(i + 1) / 100, 0.2, 0.79 - i / 100]));
  });

  it('leave a share to a model that predicts nothing', () => {
    expect(tuneWeights([Float64Array.of(1), Float64Array.of(0)], [undefined, undefined])[1]).toBeCloseTo(
      LEAST_SHARE,
      3,
    );
  });
});

it.each([
  [ONE_FOLD_FROM_WORDS - 5, 10],
  [ONE_FOLD_FROM_WORDS, 1],
])(
  'a text of %i words has %i folds, which share no sentence with their training',
  async (numWords, count) => {
    const { value } = await read(
      readCorpus,
      textOf(seeds(numWords / 5).map((i) => [...String(10_000 + (i % 7000))])),
    );
    const linesOf = (corpus) =>
      Array.from(sentencesOf(corpus), ([ids]) => Array.from(ids, (id) => corpus.words[id]).join(''));
    const folds = [...foldsOf(value)];
    expect(folds).toHaveLength(count);
    const [training, heldOut] = [linesOf(folds[0].training), linesOf(folds[0].heldOut)];
    expect(new Set(training).size + new Set(heldOut).size).toBe(7000);
    expect([training.length + heldOut.length, heldOut.length / value.lines.length]).toEqual([
      value.lines.length,
      expect.closeTo(0.1, 1),
    ]);
  },
);

it.each(seeds(5))('perplexity is that of exact back-off over the known words, seed %i', async (seed) => {
  const random = new Random(seed);
  const path = await modelOf(randomSentences(random, 50, 15), { smoothing: 'witten-bell', order: 4 });
  const sentences = randomSentences(random, 30, 25);
  const entries = arpaEntries(path);
  const all = sentences.flatMap((words) =>
    [...words, '</s>'].map((word, i) => probabilityIn(entries, ['<s>', ...words.slice(0, i)], word)),
  );
  const known = all.filter(Boolean).map(Math.log);
  const result = await (await NgramModel.read(path)).perplexity(fileWith(textOf(sentences)));
  expect(result.unknownWords).toBe(all.length - known.length);
  expect(result.unknownWords).toBeGreaterThan(0);
  expect(result.perplexity).toBeCloseTo(Math.exp(-known.reduce((a, b) => a + b) / known.length), 3);
});
