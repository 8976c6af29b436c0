import type { NgramTrie } from '../lm/trie.js';
import type { Recipe } from '../recipe/schema.js';
import type { Random } from '../support/random.js';
import { quote, someOf, splitWords } from '../support/text.js';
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

/**
 * How `added` departs from what `grammar.add` should make of `original`. That is normalized first. A boost then
 * multiplies a word's odds after every history. A stated probability is the word's unigram probability, and boosts
 * a word that had one by their ratio. A look-up for each n-gram and each boost, in each history sampled.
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
  // A back-off weight is a quotient by what is unlisted, so where that is little, rounding moves it far.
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
