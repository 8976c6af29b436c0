import { lowerBound } from '../../support/arrays.js';
import { NO_NODE, ROOT } from '../trie.js';

/** What it takes to place an n-gram of `order` in a trie that is being built. The orders below it no longer change. */
export interface ClosedOrders {
  order: number;
  firstOfOrder: number[];
  firstChild: Int32Array;
  word: Int32Array;
  /** The ids of <s> and </s>, or -1. */
  sentenceStart: number;
  sentenceEnd: number;
}

/** Finds the parents of the n-grams of one order. */
export class HistoryFinder {
  /** The last n-gram's history, word by word and node by node. Sorted files mostly repeat it. */
  private readonly lastHistory: Int32Array;
  private readonly lastPath: Int32Array;

  constructor(private readonly trie: ClosedOrders) {
    this.lastHistory = new Int32Array(trie.order).fill(-1);
    this.lastPath = new Int32Array(trie.order + 1);
  }

  crossesSentenceBoundary(ngram: Int32Array): boolean {
    const { order, sentenceStart, sentenceEnd } = this.trie;
    for (let i = 1; i < order; i++)
      if (ngram[i] === sentenceStart || ngram[i - 1] === sentenceEnd) return true;
    return false;
  }

  /** The node of all but the last word of `ngram`, or `NO_NODE`. */
  parentOf(ngram: Int32Array): number {
    const { lastHistory, lastPath } = this;
    const length = this.trie.order - 1;
    let i = 0;
    while (i < length && ngram[i] === lastHistory[i]) i++;
    for (; i < length; i++) {
      lastHistory[i] = ngram[i];
      lastPath[i + 1] = lastPath[i] === NO_NODE ? NO_NODE : this.findClosed(lastPath[i], ngram[i], i + 1);
    }
    return lastPath[length];
  }

  /** The child of `parent` in a closed order. `firstChild` does not yet say where the last parent's children end. */
  private findClosed(parent: number, word: number, order: number): number {
    const { firstOfOrder, firstChild, word: words } = this.trie;
    const isLast = parent + 1 === firstOfOrder[order];
    const end = isLast ? firstOfOrder[order + 1] : firstChild[parent + 1];
    if (parent === ROOT) return word + 1 < end ? word + 1 : NO_NODE;
    const child = lowerBound(words, firstChild[parent], end, word);
    return child < end && words[child] === word ? child : NO_NODE;
  }
}
