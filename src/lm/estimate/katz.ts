import { LEAST_LEFT } from '../distributions.js';
import { orderOf, ROOT } from '../trie.js';
import { countsOfCounts, type NgramCounts } from './count.js';
import { emptyModel, type Smoothed } from './smoothing.js';

/** Katz's k. Counts above it are trusted as they are. */
const HIGHEST_DISCOUNTED = 5;

/**
 * Back-off with Good-Turing discounts, after Katz, "Estimation of Probabilities from Sparse Data for the Language Model
 * Component of a Speech Recognizer". Its lower orders are true frequencies, so it bears heavy pruning best:
 *
 *     P(w | h) = d(c(hw)) c(hw) / c(h)   if hw was seen,
 *                α(h) P(w | h′)          otherwise.
 *
 * h′ is h without its first word, and α(h) makes the sum 1. Unigrams are not discounted. Linear in the n-grams.
 */
export function katz(counts: NgramCounts): Smoothed {
  const { firstOfOrder, firstChild, count, suffix } = counts;
  const model = emptyModel(counts);
  const { probability, backOff } = model;
  for (let order = 1; order <= orderOf(counts); order++) {
    const ratios = order > 1 ? goodTuring(countsOfCounts(counts, order, HIGHEST_DISCOUNTED + 1)) : [];
    if (ratios.includes(undefined)) model.fallbacks.push(order);
    const discounted = (node: number): number => count[node] * (ratios[count[node] - 1] ?? 1);
    for (let history = firstOfOrder[order - 1]; history < firstOfOrder[order]; history++) {
      const begin = firstChild[history];
      const end = firstChild[history + 1];
      if (begin === end) continue;
      let total = 0;
      let kept = 0;
      let leftBelow = 1;
      for (let node = begin; node < end; node++) {
        total += count[node];
        kept += discounted(node);
        leftBelow -= probability[suffix[node]];
      }
      // A history that lists every word needs nothing left over.
      if (history === ROOT || leftBelow < LEAST_LEFT) total = kept;
      // If no count was discounted, any other word would be impossible here. It is given one more sighting.
      else if (kept === total) total++;
      for (let node = begin; node < end; node++) probability[node] = discounted(node) / total;
      if (total > kept) backOff[history] = (1 - kept / total) / leftBelow;
    }
  }
  return model;
}

/** The ratios d(1) to d(k), from the counts of counts `n`. A ratio that would not be a discount is undefined. */
function goodTuring(n: number[]): (number | undefined)[] {
  const trusted = ((HIGHEST_DISCOUNTED + 1) * n[HIGHEST_DISCOUNTED + 1]) / n[1];
  return Array.from({ length: HIGHEST_DISCOUNTED }, (_, i) => {
    const count = i + 1;
    if (n[count] === 0) return 1;
    const ratio = (((count + 1) * n[count + 1]) / (count * n[count]) - trusted) / (1 - trusted);
    return ratio > 0 && ratio <= 1 && trusted < 1 ? ratio : undefined;
  });
}
