import { allocate } from '../../support/arrays.js';
import { START } from '../../text/index.js';
import { NEVER, type NgramTrie } from '../trie.js';
import type { NgramCounts } from './count.js';

export const SMOOTHINGS = ['kneser-ney', 'witten-bell', 'katz'] as const;
/** How an n-gram model shares probability with what its text does not show. */
export type Smoothing = (typeof SMOOTHINGS)[number];

/** What a smoothing method makes of counts. */
export interface Smoothed {
  /** The probability of each n-gram's last word, given the words before it. */
  probability: Float32Array;
  /** The factor on the lower order's probabilities, for the words that a history does not list. */
  backOff: Float32Array;
  /** The orders that have too few n-grams for the method's own discounts. */
  fallbacks: number[];
}

export function emptyModel({ word }: NgramCounts): Smoothed {
  return {
    probability: allocate(Float32Array, word.length, true),
    backOff: allocate(Float32Array, word.length, true),
    fallbacks: [],
  };
}

/** Turns the probabilities into logarithms in their own arrays. A node that was given no back-off weight has 1. */
export function toTrieInPlace(counts: NgramCounts, { probability, backOff }: Smoothed): NgramTrie {
  const { words, firstOfOrder, firstChild, word } = counts;
  for (let node = 1; node < word.length; node++) {
    probability[node] = Math.min(Math.log10(probability[node]), 0);
    if (backOff[node] > 0) backOff[node] = Math.log10(backOff[node]);
  }
  probability[START + 1] = NEVER;
  probability[0] = backOff[0] = 0;
  return { words, firstOfOrder, firstChild, word, logProb: probability, logBackoff: backOff };
}
