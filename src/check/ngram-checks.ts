import type { Origins } from '../grammar/index.js';
import { SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import type { NgramTrie } from '../lm/index.js';
import type { Recipe } from '../recipe/schema.js';
import type { Random } from '../support/random.js';
import { grouped, quote, someOf, splitWords } from '../support/text.js';
import {
  faultsOfRow,
  type Listed,
  NEGLIGIBLE,
  normalized,
  probabilityIn,
  type Row,
  Rows,
  sumOver,
  TOLERANCE,
  unlistedMass,
} from './ngram-rows.js';

/** A loss is a difference of terms near 1, so it is not known more closely than this. */
const LOSS_ERROR = 1e-9;
/** Caps the infinite worth of a word that no shorter history has, so that pruning to a count can still drop it. */
const MAX_WORTH = 1e30;

/**
 * The ways in which `pruned` differs from `original` pruned at `threshold`. An n-gram's worth is the relative rise in
 * perplexity that dropping it causes. It stays if it is a unigram, is worth more than the threshold, or begins one that
 * stays. It keeps its probability, and each history is normalized. If a count of `ngrams` was asked for, the threshold
 * is the lowest that keeps no more. Costs a few look-ups for each n-gram of the histories sampled.
 */
export function checkPruning(
  original: NgramTrie,
  pruned: NgramTrie,
  { threshold, ngrams }: { threshold: number; ngrams?: number },
  samples: number,
  random: Random,
): string[] {
  const [before, after] = [new Rows(original), new Rows(pruned)];
  const [start, end] = [SENTENCE_START, SENTENCE_END].map((word) => original.words.indexOf(word));
  /** The dropped n-grams that the next lower threshold would keep. */
  const tied = new Set<string>();

  const faultsOfChoice = (history: number[]): string[] => {
    if (history.length === 0) return [];
    // As many sentences begin as end, so <s> is as likely as </s>.
    const chance = history.reduce(
      (product, word, i) =>
        product * probabilityIn(before.of(history.slice(0, i)), word === start ? end : word),
      1,
    );
    const margin = TOLERANCE * Math.abs(threshold) + chance * LOSS_ERROR;
    for (const [word, loss] of lossesIn(before.of(history))) {
      const worth = Math.min(Math.max(Math.expm1(chance * loss) || 0, 0), MAX_WORTH);
      const ngram = [...history, word];
      const isKept = after.of(history).listed.has(word);
      if (worth >= threshold - margin)
        for (let at = history.length; at > 0 && !after.of(ngram.slice(0, at)).listed.has(ngram[at]); at--)
          tied.add(ngram.slice(0, at + 1).join());
      if (isKept ? worth < threshold - margin && !after.isHistory(ngram) : worth > threshold + margin)
        return [
          `${before.spell(ngram)} is worth ${worth.toPrecision(4)}, and was ${isKept ? 'kept' : 'dropped'} at the threshold ${threshold.toPrecision(4)}`,
        ];
    }
    return [];
  };

  const faultsOfWeights = (history: number[]): string[] => {
    const { listed } = after.of(history);
    const kept = [...before.of(history).listed].filter(([word]) => history.length === 0 || listed.has(word));
    return faultsOfRow(after, history, new Map(kept));
  };

  const faultsOfCount = (asked: number): string[] => {
    const [count, all] = [pruned.word.length - 1, original.word.length - 1];
    const isTooMany = count > Math.max(asked, original.firstOfOrder[2] - 1);
    const isTooFew = before.isSmall && count < all && count + tied.size <= asked;
    return isTooMany || isTooFew
      ? [`${grouped(count)} n-grams were kept, and ${grouped(asked)} were asked for`]
      : [];
  };

  // Where little is kept, a sample of the original alone would hold none of it.
  const surviving = after.histories(samples, random);
  return [
    ...[...before.histories(samples, random), ...surviving].flatMap(faultsOfChoice),
    ...surviving.flatMap(faultsOfWeights),
    ...(ngrams === undefined ? [] : faultsOfCount(ngrams)),
  ];
}

/**
 * For each word of a row, the relative entropy between the row and the row without that word, after Stolcke,
 * "Entropy-based Pruning of Backoff Language Models". The word and all those that back off change their probability.
 */
function* lossesIn(row: Row): Iterable<[word: number, loss: number]> {
  const left = Math.max(1 - sumOver(row.listed), NEGLIGIBLE);
  const unlisted = Math.max(unlistedMass(row), NEGLIGIBLE);
  for (const [word, probability] of row.listed) {
    const shorter = probabilityIn(row.shorter, word);
    const oldWeight = Math.log(left / unlisted);
    const newWeight = Math.log((left + probability) / (unlisted + shorter));
    const ofWord = probability * (Math.log(probability) - Math.log(shorter) - newWeight);
    yield [word, ofWord + left * (oldWeight - newWeight)];
  }
}

/**
 * How a mixture departs from its definition: each history lists the words that any component lists there, with the
 * weighted sum of their probabilities, and is normalized. A few look-ups for each n-gram of the histories sampled.
 */
export function checkMixture(
  { tries, mixing, mixed }: NonNullable<Origins['mixture']>,
  samples: number,
  random: Random,
): string[] {
  const mixture = new Rows(mixed);
  const mixedId = new Map(mixed.words.map((word, id) => [word, id]));
  const models = tries.map((trie, k) => {
    const ownId = new Map(trie.words.map((word, id) => [word, id]));
    return {
      rows: new Rows(trie),
      weight: mixing.parts[k].weight,
      toOwn: (id: number): number => ownId.get(mixed.words[id]) ?? -1,
      toMixed: (id: number): number => mixedId.get(trie.words[id]) ?? -1,
    };
  });
  const histories = [
    ...mixture.histories(samples, random),
    ...models.flatMap(({ rows, toMixed }) => rows.histories(samples, random).map((own) => own.map(toMixed))),
  ];
  return histories.flatMap((history) => {
    const own = models.map(({ rows, toOwn }) => rows.of(history.map(toOwn)));
    const listed = models.flatMap(({ toMixed }, k) => Array.from(own[k].listed.keys(), toMixed));
    const mixedProbability = (word: number): number =>
      models.reduce((sum, { weight, toOwn }, k) => sum + weight * probabilityIn(own[k], toOwn(word)), 0);
    const wanted = new Map(listed.map((word) => [word, mixedProbability(word)]));
    return faultsOfRow(mixture, history, wanted);
  });
}

/**
 * How `added` departs from what `grammar.add` should make of `original`, once that is normalized. A boost multiplies a
 * word's odds after every history. A stated probability becomes the word's unigram probability, and boosts a known word
 * by the ratio of new to old. Costs a look-up for each n-gram and each boost, in each history sampled.
 */
export function checkAdditions(
  original: NgramTrie,
  added: NgramTrie,
  entries: NonNullable<Recipe['grammar']['add']>,
  samples: number,
  random: Random,
): string[] {
  if (original.words.some((word, id) => added.words[id] !== word)) return ['the old words were renumbered'];
  const ids = new Map(added.words.map((word, id) => [word, id]));
  const missing = entries.map(({ words }) => splitWords(words).join(' ')).filter((word) => !ids.has(word));
  if (missing.length > 0) return [`the model lacks ${someOf(missing.map(quote))}`];

  const [asRead, before, after] = [new Rows(original), new Rows(original, normalized), new Rows(added)];
  const [boosts, stated]: Listed[] = [new Map(), new Map()];
  for (const { words: text, probability, boost = 1 } of entries) {
    const words = splitWords(text);
    const id = ids.get(words.join(' ')) as number;
    if (probability === undefined && words.length === 1) boosts.set(id, boost);
    else stated.set(id, probability ?? boost * asRead.chanceOf(words.map((word) => ids.get(word) ?? -1)));
  }
  for (const [id, probability] of stated) {
    const old = before.chanceOf([id]);
    if (old > 0) boosts.set(id, probability / old);
  }

  const boosted = (row: Row): Listed => {
    const total = 1 + sumOver(boosts, (boost, word) => (boost - 1) * probabilityIn(row, word));
    return new Map(Array.from(row.listed, ([word, old]) => [word, ((boosts.get(word) ?? 1) * old) / total]));
  };
  const withStated = (unigrams: Listed): Listed => {
    const others = new Map([...unigrams].filter(([word]) => !stated.has(word)));
    const scale = (1 - sumOver(stated)) / sumOver(others);
    return new Map([...Array.from(others, ([word, share]) => [word, scale * share] as const), ...stated]);
  };
  // A back-off weight is divided by the unlisted mass, so a small unlisted mass magnifies its rounding error.
  const rounding = new Map<Row, number>();
  const roundingIn = (row: Row): number => {
    if (row.shorter && !rounding.has(row)) {
      const unlisted = unlistedMass(row);
      rounding.set(row, (unlisted > NEGLIGIBLE / 2 ? NEGLIGIBLE / unlisted : 0) + roundingIn(row.shorter));
    }
    return rounding.get(row) ?? 0;
  };
  return before.histories(samples, random).flatMap((history) => {
    const row = before.of(history);
    const wanted = history.length > 0 ? boosted(row) : withStated(boosted(row));
    return faultsOfRow(after, history, wanted, TOLERANCE + roundingIn(row));
  });
}
