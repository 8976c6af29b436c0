import { describe, expect, it, vi } from 'vitest';
import { readFileWith } from '../../src/io/inputs.js';
import { addWords } from '../../src/lm/add-words.js';
import { Distributions } from '../../src/lm/distributions.js';
import { readNgrams } from '../../src/lm/formats/read-ngrams.js';
import { pruneNgrams } from '../../src/lm/prune.js';
import { findChild, orderOf } from '../../src/lm/trie.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { failureOf, read } from '../helpers/files.js';
import { demoFiles, graphBytes } from '../helpers/graphs.js';
import { Random, seeds } from '../helpers/random.js';
import { lacks, referenceData } from '../helpers/requirements.js';
import { buildFiles } from '../helpers/run.js';
import { arpaText } from '../helpers/system-files.js';
import { randomSystem } from '../helpers/systems.js';

const nodeOf = (trie, ids) => ids.reduce((node, id) => (node < 0 ? node : findChild(trie, node, id)), 0);

/** The definition of a back-off model. */
function probability(trie, history, id) {
  const [ngram, context] = [nodeOf(trie, [...history, id]), nodeOf(trie, history)];
  if (ngram >= 0) return 10 ** trie.logProb[ngram];
  const backOff = context > 0 && history.length < orderOf(trie) ? 10 ** trie.logBackoff[context] : 1;
  return history.length === 0 ? 0 : backOff * probability(trie, history.slice(1), id);
}

const predicted = (trie) => [...trie.words.keys()].filter((id) => trie.words[id] !== '<s>');
const totalAfter = (trie, history) =>
  predicted(trie).reduce((sum, id) => sum + probability(trie, history, id), 0);
const historiesOf = ({ words }, length = 3) =>
  length === 0
    ? [[]]
    : [
        [],
        ...historiesOf({ words }, length - 1).flatMap((history) =>
          [...words.keys()].map((id) => [...history, id]),
        ),
      ];

async function normalizedModel(seed) {
  const { value: trie } = await read(readNgrams, arpaText(randomSystem(8000 + seed).grammar));
  new Distributions(trie).normalizeInPlace();
  return trie;
}

/** A normalized model from the probabilities of each order's n-grams. */
async function modelOf(unigrams, ...longer) {
  const orders = [{ '<s>': 1e-99, ...unigrams }, ...longer].map(Object.entries);
  const lines = [
    '\\data\\',
    ...orders.map((ngrams, i) => `ngram ${i + 1}=${ngrams.length}`),
    ...orders.flatMap((ngrams, i) => [
      `\n\\${i + 1}-grams:`,
      ...ngrams.map(([words, chance]) => `${Math.log10(chance)}\t${words}`),
    ]),
    '\n\\end\\\n',
  ];
  const { value: trie } = await read(readNgrams, lines.join('\n'));
  new Distributions(trie).normalizeInPlace();
  return trie;
}

describe('editing an n-gram model', () => {
  it.each(seeds(20))('keeps every history normalized, seed %i', async (seed) => {
    const trie = await normalizedModel(seed);
    const added = addWords(trie, [
      { word: 'new', probability: 0.05 },
      { word: 'w0', probability: 0.3 },
      { word: 'w1', boost: 2 },
    ]);
    const wanted = Math.ceil((trie.word.length + trie.words.length) / 2);
    const [pruned, { ngrams }] = pruneNgrams(trie, { ngrams: wanted });
    expect(ngrams).toBeLessThanOrEqual(wanted);
    for (const model of [added, pruned])
      expect(
        historiesOf(model).filter((history) => !(Math.abs(totalAfter(model, history) - 1) < 1e-3)),
      ).toEqual([]);
    expect(['new', 'w0'].map((word) => probability(added, [], added.words.indexOf(word)))).toEqual([
      expect.closeTo(0.05, 5),
      expect.closeTo(0.3, 5),
    ]);
  });

  it.each(seeds(10))('boosts a word against the others after every history, seed %i', async (seed) => {
    const trie = await normalizedModel(seed);
    const boosted = addWords(trie, [{ word: 'w1', boost: 4 }]);
    const odds = (model, history) =>
      probability(model, history, trie.words.indexOf('w1')) /
      probability(model, history, trie.words.indexOf('w0'));
    // Where a history leaves next to nothing for backing off, rounding decides the odds.
    const usual = historiesOf(trie).filter((history) => Math.abs(Math.log(odds(trie, history))) < 5);
    expect(usual.length).toBeGreaterThan(0);
    for (const history of usual) expect(odds(boosted, history) / odds(trie, history)).toBeCloseTo(4, 1);
  });

  it('boosts many words for the look-ups that a few would take', async () => {
    const words = Array.from({ length: 300 }, (_, i) => `w${i}`);
    const trie = await modelOf(
      Object.fromEntries(['</s>', ...words].map((word) => [word, 1 / 301])),
      Object.fromEntries(words.map((word, i) => [`${word} ${words[(7 * i) % 300]}`, 0.4])),
    );
    const lookUps = vi.spyOn(Distributions.prototype, 'probability');
    const boosted = addWords(
      trie,
      words.slice(0, 200).map((word, i) => ({ word, boost: 1 + (i % 5) })),
    );
    expect(lookUps.mock.calls.length).toBeLessThan(3 * trie.word.length);
    lookUps.mockRestore();
    const [w0, w4, w7, w250] = ['w0', 'w4', 'w7', 'w250'].map((word) => trie.words.indexOf(word));
    const gain = (id) => probability(boosted, [w0 + 1], id) / probability(trie, [w0 + 1], id);
    expect([gain(w4) / gain(w250), gain(w7) / gain(w250)]).toEqual([
      expect.closeTo(5, 3),
      expect.closeTo(3, 3),
    ]);
    expect(totalAfter(boosted, [w0 + 1])).toBeCloseTo(1, 4);
  });

  it('carries a stated probability into the longer n-grams of its word', async () => {
    const trie = await modelOf({ '</s>': 0.5, a: 0.2, b: 0.3 }, { 'a a': 0.1, 'a b': 0.4 });
    const added = addWords(trie, [{ word: 'a', probability: 0.4 }]);
    const [a, b] = ['a', 'b'].map((word) => added.words.indexOf(word));
    // "a" has doubled, so what follows "a" sums to 1.1 before it is scaled back.
    expect(probability(added, [a], a)).toBeCloseTo(0.2 / 1.1, 5);
    expect(probability(added, [a], b)).toBeCloseTo(0.4 / 1.1, 5);
  });

  it.each([
    ['a c a', 0.6 * 0.3],
    ['b c a', 0.1 * 0.5],
  ])('values "%s" by the probability of its whole history', async (ngram, chance) => {
    const trie = await modelOf(
      { '</s>': 0.1, a: 0.6, b: 0.1, c: 0.2 },
      { 'a c': 0.3, 'b c': 0.5, 'c a': 0.6 },
      { 'a c a': 0.9, 'b c a': 0.9 },
    );
    // Without the trigram, "a" falls from 0.9 to 0.6 and the other words rise from 0.1 to 0.4.
    const worth = Math.expm1(chance * (0.9 * Math.log(0.9 / 0.6) + 0.1 * Math.log(0.1 / 0.4)));
    const ids = ngram.split(' ').map((word) => trie.words.indexOf(word));
    const isKept = (threshold) => nodeOf(pruneNgrams(trie, { threshold })[0], ids) >= 0;
    expect([0.99 * worth, 1.01 * worth].map(isKept)).toEqual([true, false]);
  });

  it.skipIf(lacks('reference'))(
    "prunes English to the size of IRSTLM's model, with no worse a perplexity",
    async () => {
      const [full, medium] = await Promise.all(
        ['full', 'medium'].map((size) =>
          readFileWith(DISK, referenceData(`en-us/${size}.arpa.gz`), readNgrams),
        ),
      );
      const [pruned, { ngrams }] = pruneNgrams(full, { ngrams: 500_000 });
      expect(ngrams).toBeGreaterThan(499_000);
      const [start, end] = ['<s>', '</s>'].map((word) => full.words.indexOf(word));
      const random = new Random(1);
      const chances = full.logProb.map((log10) => 10 ** log10);
      const draw = (history) => {
        const node = nodeOf(full, history);
        let left = random.real();
        for (let child = full.firstChild[node]; node >= 0 && child < full.firstChild[node + 1]; child++) {
          left -= chances[child];
          if (left < 0) return full.word[child];
        }
        for (let tries = 0; ; tries++) {
          const id = draw(history.slice(1));
          if (history.length === 0 || tries > 100 || nodeOf(full, [...history, id]) < 0) return id;
        }
      };
      const text = [];
      for (let history = [start]; text.length < 20_000; ) {
        const id = draw(history);
        if (id !== start) text.push([history, id]);
        history = id === end || id === start ? [start] : [...history, id].slice(-2);
      }
      const perplexity = (trie) => {
        const idOf = new Map(trie.words.map((word, id) => [word, id]));
        const own = (id) => idOf.get(full.words[id]);
        return Math.exp(
          -text.reduce(
            (sum, [history, id]) => sum + Math.log(probability(trie, history.map(own), own(id))),
            0,
          ) / text.length,
        );
      };
      console.info(
        `Perplexity: full ${perplexity(full)}, pruned ${perplexity(pruned)}, IRSTLM ${perplexity(medium)}`,
      );
      expect(perplexity(pruned)).toBeLessThanOrEqual(perplexity(medium));
      for (const [history] of text.slice(0, 15)) expect(totalAfter(pruned, history)).toBeCloseTo(1, 3);
    },
  );
});

describe('a budget', () => {
  const pruning = (prune) => buildFiles(demoFiles({ grammar: { prune } }));

  it.each([700, 1200, 1600])(
    'of %i arcs is nearly filled, at a threshold that gives the same graph',
    async (maxArcs) => {
      const { out, report } = await pruning({ maxArcs });
      expect(report.graph.arcs).toBeLessThanOrEqual(maxArcs);
      expect(report.graph.arcs).toBeGreaterThan(0.9 * maxArcs);
      expect(graphBytes((await pruning({ threshold: report.pruning.threshold })).out)).toEqual(
        graphBytes(out),
      );
    },
  );

  it('can be more than is needed, or less than will do', async () => {
    expect((await pruning({ maxBytes: 1e6 })).report.pruning).toMatchObject({
      ngrams: 128,
      ngramsBefore: 128,
    });
    expect((await failureOf(pruning({ maxArcs: 50 }))).message).toContain('with only its unigrams');
  });
});
