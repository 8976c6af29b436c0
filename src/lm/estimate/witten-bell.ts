import { orderOf, ROOT } from '../trie.js';
import type { NgramCounts } from './count.js';
import { emptyModel, type Smoothed } from './smoothing.js';

/**
 * Interpolated Witten-Bell: method C of Witten and Bell, "The Zero-Frequency Problem". It needs no statistics of the
 * whole text, so it suits one that is tiny or was generated from templates:
 *
 *     P(w | h) = (c(hw) + T(h) P(w | h′)) / (c(h) + T(h))
 *
 * T(h) is the number of different words after h, and h′ is h without its first word. Unigrams are not smoothed, as in
 * OpenGrm. Linear in the n-grams.
 */
export function wittenBell(counts: NgramCounts): Smoothed {
  const { firstOfOrder, firstChild, count, suffix } = counts;
  const model = emptyModel(counts);
  const { probability, backOff } = model;
  for (let history = ROOT; history < firstOfOrder[orderOf(counts)]; history++) {
    const begin = firstChild[history];
    const end = firstChild[history + 1];
    const types = history === ROOT ? 0 : end - begin;
    let total = types;
    for (let node = begin; node < end; node++) total += count[node];
    if (types > 0) backOff[history] = types / total;
    for (let node = begin; node < end; node++)
      probability[node] = (count[node] + types * probability[suffix[node]]) / total;
  }
  return model;
}
