import { accumulate, allocate, MAX_SHARED_BYTES } from '../../support/arrays.js';
import { LimitError } from '../../support/errors.js';
import { grouped } from '../../support/text.js';
import { type Corpus, START } from '../../text/index.js';
import { type NgramTrie, ROOT } from '../trie.js';

/** The n-grams of a corpus, laid out as the model's will be. */
export interface NgramCounts extends Omit<NgramTrie, 'logProb' | 'logBackoff'> {
  /** How often each n-gram was seen. `<s>` is never predicted, and has 0. */
  count: Int32Array;
  /** The n-gram without its first word. */
  suffix: Int32Array;
}

const MAX_NGRAMS = MAX_SHARED_BYTES / 4 - 2;

/**
 * Counts the n-grams up to `order`, or up to the longest that there is. O(order × N) time for N tokens, with three
 * integers for each, and no hashing or comparison.
 *
 * It is a radix sort of the places in the text, as in building a suffix array. If places are in order of the k-gram
 * that starts there, then the places before them, dealt into a bucket for each word, are in order of (k + 1)-gram.
 * Equal n-grams are then neighbours, and come in the order in which the trie wants them.
 */
export function countNgrams(corpus: Corpus, order: number): NgramCounts {
  const counter = new Counter(corpus, order);
  let highest = 1;
  while (highest < order && counter.addOrder()) highest++;
  return counter.finish();
}

class Counter {
  private readonly counts: NgramCounts;
  private numNodes: number;
  /** The places in the text where an n-gram of the latest order starts, sorted by that n-gram. */
  private readonly places: Int32Array;
  private numPlaces: number;
  /** For each place in the text, the node of the n-gram that starts there. */
  private readonly ngramAt: Int32Array;
  private readonly buckets: Int32Array;
  /** Where each word's bucket begins. It has room for every use of the word. */
  private readonly firstOfBucket: Int32Array;

  constructor(
    private readonly corpus: Corpus,
    order: number,
  ) {
    const { words, tokens } = corpus;
    // Only the pages that are written to take memory.
    const room = Math.min(1 + words.length + (order - 1) * tokens.length, MAX_NGRAMS);
    this.numNodes = 1 + words.length;
    this.counts = {
      words,
      firstOfOrder: [0, 1, this.numNodes],
      firstChild: allocate(Int32Array, room + 1, true),
      word: allocate(Int32Array, room, true),
      count: allocate(Int32Array, room),
      suffix: allocate(Int32Array, room),
    };
    this.numPlaces = tokens.length;
    this.places = allocate(Int32Array, tokens.length);
    this.ngramAt = allocate(Int32Array, tokens.length);
    this.buckets = allocate(Int32Array, tokens.length);
    this.firstOfBucket = new Int32Array(words.length + 1);
    this.addUnigrams();
  }

  /** Adds the n-grams that are one word longer than the last, if there are any. */
  addOrder(): boolean {
    const { firstOfOrder } = this.counts;
    const first = this.numNodes;
    if (firstOfOrder.length > 3) this.noteNgrams(firstOfOrder[firstOfOrder.length - 2]);
    this.gather(this.distribute());
    if (this.numNodes > first) firstOfOrder.push(this.numNodes);
    return this.numNodes > first;
  }

  finish(): NgramCounts {
    const { numNodes, counts } = this;
    const firstChild = counts.firstChild.subarray(0, numNodes + 1);
    firstChild[ROOT] = 1;
    accumulate(firstChild);
    counts.count[START + 1] = 0;
    const [word, count, suffix] = [counts.word, counts.count, counts.suffix].map((column) =>
      column.subarray(0, numNodes),
    );
    return { ...counts, firstChild, word, count, suffix };
  }

  private addUnigrams(): void {
    const { places, ngramAt, firstOfBucket } = this;
    const { words, tokens } = this.corpus;
    const { firstChild, word, count } = this.counts;
    firstChild[ROOT + 1] = words.length;
    for (let id = 0; id < words.length; id++) word[id + 1] = id;
    for (let place = 0; place < tokens.length; place++) {
      ngramAt[place] = tokens[place] + 1;
      count[tokens[place] + 1]++;
    }
    firstOfBucket.set(count.subarray(0, words.length + 1));
    accumulate(firstOfBucket);
    const free = firstOfBucket.slice();
    for (let place = 0; place < tokens.length; place++) places[free[tokens[place]]++] = place;
  }

  /** Brings `ngramAt` up to the last order, whose first node is `first`. */
  private noteNgrams(first: number): void {
    const { places, ngramAt, numNodes } = this;
    const { count } = this.counts;
    for (let node = first, i = 0; node < numNodes; node++) {
      for (const end = i + count[node]; i < end; i++) ngramAt[places[i]] = node;
    }
  }

  /** Puts the predecessor of each sorted place into the bucket of its word, and returns where each bucket ends. */
  private distribute(): Int32Array {
    const { places, numPlaces, buckets } = this;
    const { tokens } = this.corpus;
    const free = this.firstOfBucket.slice();
    for (let i = 0; i < numPlaces; i++) {
      const place = places[i];
      if (tokens[place] !== START) buckets[free[tokens[place - 1]]++] = place - 1;
    }
    return free;
  }

  /** Takes the places back out of the buckets, and makes a node of each run of equal n-grams. */
  private gather(endOfBucket: Int32Array): void {
    const { places, ngramAt, buckets, firstOfBucket } = this;
    const { firstChild, word, count, suffix } = this.counts;
    let node = this.numNodes - 1;
    let numPlaces = 0;
    for (let id = 0; id + 1 < firstOfBucket.length; id++) {
      for (let i = firstOfBucket[id], last = ROOT; i < endOfBucket[id]; i++) {
        const place = buckets[i];
        if (ngramAt[place + 1] !== last) {
          last = ngramAt[place + 1];
          if (++node === word.length) throw tooManyNgrams();
          suffix[node] = last;
          word[node] = word[last];
          firstChild[ngramAt[place] + 1]++;
        }
        count[node]++;
        places[numPlaces++] = place;
      }
    }
    this.numNodes = node + 1;
    this.numPlaces = numPlaces;
  }
}

function tooManyNgrams(): LimitError {
  const cause = `the text has more than ${grouped(MAX_NGRAMS)} n-grams`;
  return new LimitError({ cause, remedy: 'Use a lower order, or less text' });
}

/** How many n-grams of an order have each count up to `highest`. */
export function countsOfCounts(counts: NgramCounts, order: number, highest: number): number[] {
  const { firstOfOrder, count } = counts;
  const numWith = new Array<number>(highest + 1).fill(0);
  for (let node = firstOfOrder[order]; node < firstOfOrder[order + 1]; node++)
    if (count[node] <= highest) numWith[count[node]]++;
  return numWith;
}
