import { lowerBound } from '../dist/support/arrays.js';

/**
 * Returns a function that draws a model's next word, given the nodes of the last 0, 1, 2… words. A history leaves
 * what its own n-grams do not take to the next shorter one. Nodes that the model lacks are passed over.
 * @param {import('../dist/lm/trie.js').NgramTrie} trie
 * @param {import('../dist/support/random.js').Random} random
 * @returns {(histories: number[]) => number}
 */
export function wordDrawer({ firstChild, word, words, logProb }, random) {
  /** Each node's probability summed with its elder siblings', in billionths, for drawing by binary search. */
  const cumulative = new Int32Array(word.length);
  for (let node = 0; node < word.length; node++) {
    for (let child = firstChild[node], sum = 0; child < firstChild[node + 1]; child++) {
      sum += 1e9 * 10 ** logProb[child];
      cumulative[child] = Math.min(sum, 2e9);
    }
  }
  const end = words.indexOf('</s>');
  return (histories) => {
    for (const node of histories.toReversed()) {
      if (node < 0 || node >= word.length) continue;
      const child = lowerBound(cumulative, firstChild[node], firstChild[node + 1], 1e9 * random.next());
      if (child < firstChild[node + 1]) return word[child];
    }
    return end;
  };
}
