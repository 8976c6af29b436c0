import type { Problem } from '../../support/errors.js';
import type { Corpus } from '../../text/index.js';
import type { NgramTrie } from '../trie.js';
import { countNgrams, type NgramCounts } from './count.js';
import { katz } from './katz.js';
import { FALLBACK_DISCOUNTS, kneserNeyInPlace } from './kneser-ney.js';
import { type Smoothed, type Smoothing, toTrieInPlace } from './smoothing.js';
import { wittenBell } from './witten-bell.js';

export interface Estimation {
  order?: number;
  smoothing?: Smoothing;
}

const METHODS: Record<Smoothing, (counts: NgramCounts) => Smoothed> = {
  'kneser-ney': kneserNeyInPlace,
  'witten-bell': wittenBell,
  katz,
};

/**
 * A back-off model of a corpus, and what had to be done if it was too small for the method. Every word of
 * `corpus.words` gets a unigram, though only Kneser-Ney gives any probability to one that is never used.
 */
export function estimateNgrams(
  corpus: Corpus,
  { order = 3, smoothing = 'kneser-ney' }: Estimation = {},
): { trie: NgramTrie; fallback?: Problem } {
  const counts = countNgrams(corpus, order);
  const model = METHODS[smoothing](counts);
  const trie = toTrieInPlace(counts, model);
  if (model.fallbacks.length === 0) return { trie };
  const orders = model.fallbacks.map((one) => `${one}-grams`).join(', ');
  const outcome =
    smoothing === 'katz'
      ? `some Good-Turing discounts of its ${orders}, so those counts are not discounted`
      : `the Kneser-Ney discounts of its ${orders}, so they fall back to ${FALLBACK_DISCOUNTS.slice(1).join(', ')}`;
  const cause = `the text is too small or too regular to estimate ${outcome}`;
  return { trie, fallback: { cause, remedy: 'The smoothing "witten-bell" needs none' } };
}
