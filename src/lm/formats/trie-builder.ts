import type { InputFile } from '../../io/input-file.js';
import { isReserved, SENTENCE_END, SENTENCE_START } from '../../io/reserved-words.js';
import { lowerBound } from '../../support/arrays.js';
import { LimitError } from '../../support/errors.js';
import { sortByGroup } from '../../support/sort.js';
import { quote } from '../../support/text.js';
import { allocateNodes, findChild, type NgramTrie, NO_NODE, ROOT } from '../trie.js';
import { type ClosedOrders, HistoryFinder } from './history-finder.js';

export const MAX_ORDER = 64;
const DUPLICATE = 'kept the first of each duplicate n-gram';

/** N-grams of one order whose histories have been found. */
export interface NgramColumns {
  parent: Int32Array;
  word: Int32Array;
  logProb: Float32Array;
  logBackoff: Float32Array;
}

/**
 * Builds a trie from n-grams that come order by order, in any sequence within an order. It mends or drops
 * the damaged ones and notes them in the file's diagnostics.
 */
export class TrieBuilder implements ClosedOrders {
  /** The order now being added. */
  order = 0;
  /** The word ids of the next n-gram, for the reader to fill in. */
  readonly ngram = new Int32Array(MAX_ORDER);
  private numNodes = 1;
  readonly firstOfOrder = [0];
  /** While a node's order is still being added (is open), its entry here holds its parent instead. */
  firstChild!: Int32Array;
  word!: Int32Array;
  private logProb!: Float32Array;
  private logBackoff!: Float32Array;
  private histories = new HistoryFinder(this);
  private numWordsChecked = 0;
  sentenceStart = -1;
  sentenceEnd = -1;

  /** `words` may grow as the file is read, but must list the unigrams first and in their order. */
  constructor(
    private readonly file: InputFile,
    private readonly words: string[],
    expectedSize: number,
  ) {
    // Shared memory lets threads read the trie without a copy. The spare nodes hold the last bounds.
    Object.assign(this, allocateNodes(expectedSize + 3));
  }

  static checkOrder(file: InputFile, order: number, line?: number): void {
    if (order <= MAX_ORDER) return;
    const cause = `n-grams of order ${order} are past the limit of ${MAX_ORDER}`;
    throw new LimitError({ file: file.path, line, cause, remedy: 'Use a model of lower order' });
  }

  /** Goes on to n-grams of `order`, closing those before it. */
  beginOrder(order: number, line?: number): void {
    TrieBuilder.checkOrder(this.file, order, line);
    while (this.order < order) this.closeOrder();
    this.histories = new HistoryFinder(this);
  }

  /** What another thread needs to find the histories of the open order. */
  closedOrders(): ClosedOrders {
    const { order, firstOfOrder, firstChild, word, sentenceStart, sentenceEnd } = this;
    return { order, firstOfOrder, firstChild, word, sentenceStart, sentenceEnd };
  }

  /** Adds the first `count` rows, which must be n-grams of the open order that would pass the checks of `add`. */
  addAll({ parent, word, logProb, logBackoff }: NgramColumns, count: number): void {
    const first = this.reserve(count);
    this.firstChild.set(parent.subarray(0, count), first);
    this.word.set(word.subarray(0, count), first);
    this.logProb.set(logProb.subarray(0, count), first);
    this.logBackoff.set(logBackoff.subarray(0, count), first);
  }

  /** Adds the n-gram in `ngram`. */
  add(logProb: number, logBackoff: number, line?: number): void {
    while (this.numWordsChecked < this.words.length) this.checkWord(this.numWordsChecked++, line);
    const word = this.ngram[this.order - 1];
    if (this.order === 1 && word + 1 < this.numNodes) {
      this.warn(DUPLICATE, line);
    } else if (this.histories.crossesSentenceBoundary(this.ngram)) {
      this.warn('left out n-grams with <s> or </s> inside', line);
    } else {
      const parent = this.histories.parentOf(this.ngram);
      if (parent === NO_NODE) {
        this.warn('left out n-grams whose prefix is missing', line);
        return;
      }
      if (logProb > 0) this.warn('read positive log-probabilities as 0', line);
      this.append(parent, word, Math.min(logProb, 0), logBackoff);
    }
  }

  /** `topOrder` may be above the last order that has n-grams. */
  finish(topOrder: number): NgramTrie {
    this.beginOrder(topOrder);
    this.closeOrder();
    const { words, firstOfOrder, numNodes } = this;
    this.firstChild.fill(numNodes, firstOfOrder[topOrder], numNodes + 1);
    this.dropBackoffs(firstOfOrder[topOrder]);
    const { diagnostics } = this.file;
    if (findChild(this, ROOT, this.sentenceEnd) === NO_NODE) {
      const cause = 'there is no unigram </s>, so no sentence can end';
      diagnostics.error(undefined, cause, 'Train with sentence markers');
    }
    if (findChild(this, ROOT, this.sentenceStart) === NO_NODE) {
      diagnostics.warn('began sentences with no history', undefined, () => 'there is no unigram <s>');
    }
    return {
      words,
      firstOfOrder,
      firstChild: this.firstChild.subarray(0, numNodes + 1),
      word: this.word.subarray(0, numNodes),
      logProb: this.logProb.subarray(0, numNodes),
      logBackoff: this.logBackoff.subarray(0, numNodes),
    };
  }

  private checkWord(id: number, line: number | undefined): void {
    const word = this.words[id];
    if (word === SENTENCE_START) this.sentenceStart = id;
    if (word === SENTENCE_END) this.sentenceEnd = id;
    if (isReserved(word))
      this.file.diagnostics.error(line, `the word ${quote(word)} is reserved`, 'Rename or remove it');
  }

  /** Makes room for `count` more nodes, and returns the first. */
  private reserve(count: number): number {
    this.numNodes += count;
    const size = this.numNodes + 2;
    if (size > this.word.length) {
      const nodes = allocateNodes(Math.max(size, 2 * this.word.length));
      for (const key of ['firstChild', 'word', 'logProb', 'logBackoff'] as const) nodes[key].set(this[key]);
      Object.assign(this, nodes);
    }
    return this.numNodes - count;
  }

  private append(parent: number, word: number, logProb: number, logBackoff: number): void {
    const node = this.reserve(1);
    this.firstChild[node] = parent;
    this.word[node] = word;
    this.logProb[node] = logProb;
    this.logBackoff[node] = logBackoff;
  }

  /** Sorts the open order, drops its duplicates and tells the order before it where its children are. */
  private closeOrder(): void {
    if (this.order > 0) {
      const begin = this.firstOfOrder[this.order];
      if (!this.isSortedFrom(begin)) this.sortFrom(begin);
      let node = begin;
      for (let parent = this.firstOfOrder[this.order - 1]; parent < begin; parent++) {
        this.firstChild[parent] = node;
        while (node < this.numNodes && this.firstChild[node] === parent) node++;
      }
    }
    this.firstOfOrder.push(this.numNodes);
    this.order++;
  }

  private isSortedFrom(begin: number): boolean {
    const { firstChild: parent, word } = this;
    for (let node = begin + 1; node < this.numNodes; node++) {
      if ((parent[node] - parent[node - 1] || word[node] - word[node - 1]) <= 0) return false;
    }
    return true;
  }

  private sortFrom(begin: number): void {
    const [parent, word] = [this.firstChild, this.word].map((column) => column.slice(begin, this.numNodes));
    const logProb = this.logProb.slice(begin, this.numNodes);
    const logBackoff = this.logBackoff.slice(begin, this.numNodes);
    const sorted = sortByGroup(parent, begin, word);
    this.numNodes = begin;
    for (let i = 0; i < word.length; i++) {
      const at = sorted[i];
      if (i > 0 && parent[at] === parent[sorted[i - 1]] && word[at] === word[sorted[i - 1]]) {
        const spelling = (): string => quote([...this.spell(parent[at]), this.words[word[at]]].join(' '));
        this.file.diagnostics.warn(DUPLICATE, undefined, spelling);
      } else {
        this.append(parent[at], word[at], logProb[at], logBackoff[at]);
      }
    }
  }

  private dropBackoffs(firstNode: number): void {
    for (let node = firstNode; node < this.numNodes; node++) {
      if (this.logBackoff[node] === 0) continue;
      this.logBackoff[node] = 0;
      const spelling = (): string => quote(this.spell(node).join(' '));
      this.file.diagnostics.warn('ignored back-off weights on the highest order', undefined, spelling);
    }
  }

  /** The words of a node in a closed order. */
  private spell(node: number): string[] {
    if (node === ROOT) return [];
    const order = this.firstOfOrder.findLastIndex((first) => first <= node);
    const parent =
      lowerBound(this.firstChild, this.firstOfOrder[order - 1], this.firstOfOrder[order], node + 1) - 1;
    return [...this.spell(parent), this.words[this.word[node]]];
  }

  private warn(kind: string, line: number | undefined): void {
    const words = () => Array.from(this.ngram.subarray(0, this.order), (id) => this.words[id]);
    this.file.diagnostics.warn(kind, line, () => quote(words().join(' ')));
  }
}
