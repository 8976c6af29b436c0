import { orderOf, ROOT } from '../trie.js';
import { countsOfCounts, type NgramCounts } from './count.js';
import { emptyModel, type Smoothed } from './smoothing.js';

/** What is taken from a count of 0, 1, 2, and 3 or more. */
export type Discounts = [number, number, number, number];

/** The discounts for an order whose counts give no valid ones. They are those of `lmplz --discount_fallback`. */
export const FALLBACK_DISCOUNTS: Discounts = [0, 0.5, 1, 1.5];

/**
 * Interpolated modified Kneser-Ney, after Chen and Goodman, "An Empirical Study of Smoothing Techniques for Language
 * Modeling". The best of the three on most text, and the first to try:
 *
 *     P(w | h) = (a(hw) − D(a(hw))) / a(h) + γ(h) P(w | h′)
 *
 * h′ is h without its first word, a is the adjusted count, and γ(h) is all that the discounts D took. Below the
 * unigrams lies the uniform distribution, as in KenLM. `adjustDiscounts` may change an order's. Linear in the n-grams,
 * whose counts it overwrites.
 */
export function kneserNeyInPlace(
  counts: NgramCounts,
  adjustDiscounts = (discounts: Discounts, _order: number): Discounts => discounts,
): Smoothed {
  const { words, firstOfOrder, firstChild, count, suffix } = counts;
  const model = emptyModel(counts);
  const { probability, backOff } = model;
  adjustCountsInPlace(counts);
  // Every unigram's suffix is the root. All words but <s> share what falls through to it.
  probability[ROOT] = 1 / (words.length - 1);
  for (let order = 1; order <= orderOf(counts); order++) {
    const own = discountsOf(countsOfCounts(counts, order, 4));
    if (!own) model.fallbacks.push(order);
    const discount = Float64Array.from(adjustDiscounts(own ?? FALLBACK_DISCOUNTS, order));
    for (let history = firstOfOrder[order - 1]; history < firstOfOrder[order]; history++) {
      const begin = firstChild[history];
      const end = firstChild[history + 1];
      if (begin === end) continue;
      let total = 0;
      let taken = 0;
      for (let node = begin; node < end; node++) {
        total += count[node];
        taken += discount[Math.min(count[node], 3)];
      }
      backOff[history] = taken / total;
      for (let node = begin; node < end; node++) {
        const kept = count[node] - discount[Math.min(count[node], 3)];
        probability[node] = (kept + taken * probability[suffix[node]]) / total;
      }
    }
  }
  return model;
}

/**
 * A lower order matters only after a history that was not seen, so it counts the different words that come before an
 * n-gram: "Francisco" is common, but follows only "San". An n-gram that nothing can precede keeps its count.
 */
function adjustCountsInPlace({ firstOfOrder, count, suffix }: NgramCounts): void {
  for (let node = firstOfOrder[2]; node < count.length; node++) count[suffix[node]] = 0;
  for (let node = firstOfOrder[2]; node < count.length; node++) count[suffix[node]]++;
}

/** Equation 26 of the paper, from how many n-grams have each count. A small text may give none that make sense. */
function discountsOf(n: number[]): Discounts | undefined {
  const y = n[1] / (n[1] + 2 * n[2]);
  const [one, two, more] = [1, 2, 3].map((count) => count - ((count + 1) * y * n[count + 1]) / n[count]);
  return one > 0 && two > 0 && more > 0 ? [0, one, two, more] : undefined;
}
