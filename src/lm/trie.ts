import { allocate, lowerBound } from '../support/arrays.js';

/** The node of the empty history. */
export const ROOT = 0;
export const NO_NODE = -1;
/** The log-probability that ARPA files give to what is never predicted, such as `<s>`. */
export const NEVER = -99;

/**
 * A back-off n-gram model. Each n-gram is a node, whose parent is the n-gram without its last word. Nodes
 * come order by order, and a node's children are `[firstChild[n], firstChild[n + 1])`, sorted by word.
 */
export interface NgramTrie {
  /** The spelling of each word id. Unigram `w` is node `w + 1`. */
  words: string[];
  /** The nodes of order `k` are `[firstOfOrder[k], firstOfOrder[k + 1])`; order 0 is the root. */
  firstOfOrder: number[];
  firstChild: Int32Array;
  word: Int32Array;
  /** In base 10, as ARPA files have them. */
  logProb: Float32Array;
  logBackoff: Float32Array;
}

export function orderOf(trie: Pick<NgramTrie, 'firstOfOrder'>): number {
  return trie.firstOfOrder.length - 2;
}

/** How many n-grams it has of each order, from 1 up. */
export function countsOf({ firstOfOrder }: NgramTrie): number[] {
  return firstOfOrder.slice(2).map((end, i) => end - firstOfOrder[i + 1]);
}

export function findChild(trie: Pick<NgramTrie, 'firstChild' | 'word'>, node: number, word: number): number {
  const end = trie.firstChild[node + 1];
  if (node === ROOT) return word >= 0 && word + 1 < end ? word + 1 : NO_NODE;
  const child = lowerBound(trie.word, trie.firstChild[node], end, word);
  return child < end && trie.word[child] === word ? child : NO_NODE;
}

/** The n-gram without its last word. */
export function parentOf({ firstChild }: NgramTrie, node: number): number {
  return lowerBound(firstChild, ROOT, node, node + 1) - 1;
}

/**
 * The columns of a trie of `numNodes`, in memory that threads can share, with room for `spare` more nodes after them.
 * Room that is never written to costs no memory.
 */
export function allocateNodes(numNodes: number, spare = 0): Omit<NgramTrie, 'words' | 'firstOfOrder'> {
  return {
    firstChild: allocate(Int32Array, numNodes + 1 + spare, true).subarray(0, numNodes + 1),
    word: allocate(Int32Array, numNodes + spare, true).subarray(0, numNodes),
    logProb: allocate(Float32Array, numNodes + spare, true).subarray(0, numNodes),
    logBackoff: allocate(Float32Array, numNodes + spare, true).subarray(0, numNodes),
  };
}

/** A copy for the functions that work in place, with room for `spare` more nodes. */
export function copyTrie(trie: NgramTrie, spare = 0): NgramTrie {
  const nodes = allocateNodes(trie.word.length, spare);
  for (const column of ['firstChild', 'word', 'logProb'] as const) nodes[column].set(trie[column]);
  nodes.logBackoff.set(trie.logBackoff.subarray(0, trie.firstOfOrder[orderOf(trie)]));
  return { ...trie, ...nodes };
}

/** For each n-gram, the longest other n-gram that it ends with. A search for each order, at most. */
export function suffixLinks(trie: NgramTrie): Int32Array {
  const suffix = new Int32Array(trie.word.length);
  linkChildren(trie, suffix, 1, trie.firstOfOrder[orderOf(trie)]);
  return suffix;
}

/** Fills in `suffix` for the children of the nodes `[begin, end)`. It must be known for all shorter n-grams. */
export function linkChildren(
  trie: Pick<NgramTrie, 'firstChild' | 'word'>,
  suffix: Int32Array,
  begin: number,
  end: number,
): void {
  const { firstChild, word } = trie;
  for (let parent = begin; parent < end; parent++) {
    for (let node = firstChild[parent]; node < firstChild[parent + 1]; node++) {
      let found = NO_NODE;
      for (let history = parent; found === NO_NODE && history !== ROOT; ) {
        history = suffix[history];
        found = findChild(trie, history, word[node]);
      }
      suffix[node] = found === NO_NODE ? ROOT : found;
    }
  }
}
