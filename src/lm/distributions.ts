import { SENTENCE_START } from '../io/reserved-words.js';
import { allocate } from '../support/arrays.js';
import { findChild, type NgramTrie, NO_NODE, orderOf, parentOf, ROOT } from './trie.js';

export const fromLog10 = (log10: number): number => Math.exp(Math.LN10 * log10);

/** Leftover probability mass below this is taken for rounding error: a 32-bit float is only good to 1e-7. */
export const LEAST_LEFT = 1e-6;

/** An n-gram model as the distributions that it stands for, with exact back-off. */
export class Distributions {
  /** A cache of `suffixOf` + 1, with 0 for unknown. It fills lazily, so a few look-ups in a huge model cost little. */
  private readonly suffixes: Int32Array;
  /** The number of nodes below the highest order, which are the nodes that can have children. */
  readonly numHistories: number;
  /** `<s>` is never predicted, whatever its entry says. */
  readonly startWord: number;

  constructor(readonly trie: NgramTrie) {
    this.numHistories = trie.firstOfOrder[orderOf(trie)];
    this.suffixes = allocate(Int32Array, this.numHistories);
    this.startWord = trie.words.indexOf(SENTENCE_START);
  }

  /** The history that `history` backs off to: its longest proper suffix that the model lists. */
  suffixOf(history: number): number {
    const { trie, suffixes } = this;
    if (history < trie.firstOfOrder[2]) return ROOT;
    if (suffixes[history] === 0)
      suffixes[history] = 1 + this.after(this.suffixOf(parentOf(trie, history)), trie.word[history]);
    return suffixes[history] - 1;
  }

  probability(history: number, word: number): number {
    const { trie } = this;
    for (let node = history, total = 0; ; node = this.suffixOf(node)) {
      const child = findChild(trie, node, word);
      if (child !== NO_NODE) return fromLog10(total + trie.logProb[child]);
      if (node === ROOT) return 0;
      total += trie.logBackoff[node];
    }
  }

  /** The history after `word` is read: the longest suffix of the extended history that the model lists. */
  after(history: number, word: number): number {
    for (let node = history; ; node = this.suffixOf(node)) {
      const child = findChild(this.trie, node, word);
      if (child !== NO_NODE && child < this.numHistories) return child;
      if (node === ROOT) return ROOT;
    }
  }

  /** The mass that a history's listed words leave for back-off, and that they leave in its back-off history. */
  left(history: number): { own: number; below: number } {
    const { firstChild, word, logProb } = this.trie;
    let [own, below] = [1, 1];
    for (let node = firstChild[history]; node < firstChild[history + 1]; node++) {
      if (word[node] === this.startWord) continue;
      own -= fromLog10(logProb[node]);
      if (history !== ROOT) below -= this.probability(this.suffixOf(history), word[node]);
    }
    return { own, below: history === ROOT ? 0 : below };
  }

  scaleInPlace(history: number, factor: number): void {
    const { firstChild, logProb } = this.trie;
    for (let node = firstChild[history]; node < firstChild[history + 1]; node++)
      logProb[node] += Math.log10(factor);
  }

  /** Sets the back-off weights so that every history sums to 1. Where none could, its n-grams are scaled instead. */
  normalizeInPlace(): void {
    for (let history = ROOT; history < this.numHistories; history++) {
      const { own, below } = this.left(history);
      const share = below < LEAST_LEFT ? 0 : Math.max(own, LEAST_LEFT);
      if (share !== own && own < 1) this.scaleInPlace(history, (1 - share) / (1 - own));
      if (share > 0) this.trie.logBackoff[history] = Math.log10(share / below);
    }
  }
}
