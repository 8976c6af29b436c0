import { SENTENCE_END } from '../io/reserved-words.js';
import { Distributions, fromLog10, LEAST_LEFT } from './distributions.js';
import { type NgramTrie, orderOf, ROOT } from './trie.js';

/** What pruning an n-gram model did. */
export interface Pruning {
  /** The n-grams that were worth more than this were kept. */
  threshold: number;
  ngrams: number;
  ngramsBefore: number;
}

/**
 * Relative-entropy pruning, after Stolcke, "Entropy-based Pruning of Backoff Language Models". Unigrams all stay,
 * and back-off weights are recomputed. One look-up for each n-gram, and a sort if a count is asked for.
 */
export function pruneNgrams(
  trie: NgramTrie,
  { threshold, ngrams }: { threshold?: number; ngrams?: number },
): [NgramTrie, Pruning] {
  const worth = worthOfNgrams(new Distributions(trie));
  const cutoff =
    threshold ?? cutoffFor(worth.subarray(trie.firstOfOrder[2]), worth.length - 1 - (ngrams ?? Infinity));
  const pruned = keepNodes(trie, (node) => worth[node] > cutoff);
  new Distributions(pruned).normalizeInPlace();
  return [pruned, { threshold: cutoff, ngrams: pruned.word.length - 1, ngramsBefore: worth.length - 1 }];
}

/** The model without its n-grams of more than `order` words. What is left is normalized already. */
export function upToOrder(trie: NgramTrie, order: number): NgramTrie {
  if (order >= orderOf(trie)) return trie;
  const firstOfOrder = trie.firstOfOrder.slice(0, order + 2);
  const shorter = keepNodes(trie, (node) => node < firstOfOrder[order + 1]);
  shorter.logBackoff.fill(0, firstOfOrder[order]);
  return { ...shorter, firstOfOrder };
}

/** No n-gram is worth less than 0, so -1 keeps them all. */
function cutoffFor(worth: Float32Array, numToDrop: number): number {
  return numToDrop > 0 && worth.length > 0 ? worth.slice().sort()[Math.min(numToDrop, worth.length) - 1] : -1;
}

/** Each n-gram's worth: the relative rise in perplexity if it alone were dropped, or a descendant's if higher. */
function worthOfNgrams(model: Distributions): Float32Array {
  const { firstChild, word, logProb, words, firstOfOrder } = model.trie;
  const worth = new Float32Array(word.length).fill(Infinity, 0, firstOfOrder[2]);
  const chance = new Float64Array(model.numHistories);
  const end = words.indexOf(SENTENCE_END);
  for (let node = 1; node < Math.min(firstOfOrder[2], chance.length); node++)
    chance[node] = model.probability(ROOT, word[node] === model.startWord ? end : word[node]);

  for (let history = 1; history < model.numHistories; history++) {
    if (firstChild[history] === firstChild[history + 1]) continue;
    const left = model.left(history);
    const [own, below] = [Math.max(left.own, LEAST_LEFT), Math.max(left.below, LEAST_LEFT)];
    for (let node = firstChild[history]; node < firstChild[history + 1]; node++) {
      const direct = fromLog10(logProb[node]);
      const lower = model.probability(model.suffixOf(history), word[node]);
      const backOff = (own + direct) / (below + lower);
      const loss = direct * Math.log(direct / (backOff * lower)) + own * Math.log(own / below / backOff);
      worth[node] = Math.min(Math.max(Math.expm1(chance[history] * loss) || 0, 0), 1e30);
      if (node < chance.length) chance[node] = chance[history] * direct;
    }
  }
  for (let history = model.numHistories - 1; history > ROOT; history--) {
    for (let node = firstChild[history]; node < firstChild[history + 1]; node++)
      worth[history] = Math.max(worth[history], worth[node]);
  }
  return worth;
}

/** A node that is kept must have its parent kept. */
function keepNodes(trie: NgramTrie, isKept: (node: number) => boolean): NgramTrie {
  const numBefore = new Int32Array(trie.word.length + 1);
  for (let node = 0; node < trie.word.length; node++) numBefore[node + 1] = numBefore[node] + +isKept(node);
  const kept = (_: number, node: number): boolean => node === trie.word.length || isKept(node);
  return {
    words: trie.words,
    firstOfOrder: trie.firstOfOrder.map((first) => numBefore[first]),
    firstChild: trie.firstChild.filter(kept).map((first) => numBefore[first]),
    word: trie.word.filter(kept),
    logProb: trie.logProb.filter(kept),
    logBackoff: trie.logBackoff.filter(kept),
  };
}
