import { findChild, type NgramTrie, NO_NODE, orderOf, ROOT, suffixLinks } from '../formats/ngram/trie.js';
import { isReserved, SENTENCE_END, SENTENCE_START } from '../formats/reserved-words.js';
import { EPSILON } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { FstPacker } from '../fst/packer.js';
import { TROPICAL } from '../fst/semiring.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { IntList } from '../support/arrays.js';

/** Stand-ins, among word labels, for the words that get no arc. */
const UNSAYABLE = 0;
const STARTS = -1;
const ENDS = -2;

/**
 * G: a state for each history, an arc for each n-gram, and a back-off arc that reads #0 and writes nothing.
 * N-grams with a word whose label is 0 are left out. A history with no continuation gets no state; its
 * back-off weight joins the arcs that would enter it.
 *
 * In a bigram model whose only bigram is "a b", the states are the empty history (), (<s>) and (a):
 *
 *     ()  ─a:a→  (a)   P(a)
 *     ()  ─b:b→  ()    P(b) × backoff(b), since no bigram begins with b
 *     (a) ─b:b→  ()    P(b | a) × backoff(b)
 *     (a) ─#0:ε→ ()    backoff(a)
 *
 * (<s>) is the start, and only backs off. P(</s> | history) is a final weight, and not an arc.
 * Costs a search and at most a back-off chain for each n-gram.
 */
export function grammarFst(trie: NgramTrie, wordLabels: Int32Array, backOff: number): PackedFst {
  const { firstChild, word, logProb, logBackoff } = trie;
  const labelOf = wordLabels.slice();
  labelOf[trie.words.indexOf(SENTENCE_START)] = STARTS;
  labelOf[trie.words.indexOf(SENTENCE_END)] = ENDS;
  const startNode = orderOf(trie) > 1 ? findChild(trie, ROOT, labelOf.indexOf(STARTS)) : NO_NODE;
  const { histories, stateOf } = chooseHistories(trie, labelOf, startNode);
  const suffix = suffixLinks(trie);
  const packer = new FstPacker(TROPICAL, histories.length, word.length + histories.length);

  const addArc = (input: number, output: number, logWeight: number, target: number): void => {
    let node = target;
    let total = logWeight;
    for (; node !== ROOT && stateOf[node] === 0; node = suffix[node]) total += logBackoff[node];
    if (toCost(total) !== Infinity) packer.addArc(input, output, toCost(total), stateOf[node]);
  };
  for (const history of histories) {
    let finalCost = Infinity;
    for (let node = firstChild[history]; node < firstChild[history + 1]; node++) {
      const label = labelOf[word[node]];
      if (label > 0) addArc(label, label, logProb[node], node);
      else if (label === ENDS) finalCost = toCost(logProb[node]);
    }
    if (history !== ROOT) addArc(backOff, EPSILON, logBackoff[history], suffix[history]);
    packer.endState(finalCost);
  }
  return packer.finish(startNode === NO_NODE ? 0 : stateOf[startNode]);
}

/** The grammar of any sequence of `words`, at no cost. */
export function wordLoop(words: SymbolTable): PackedFst {
  const packer = new FstPacker(TROPICAL, 1, words.size);
  for (const [word, label] of words) if (!isReserved(word)) packer.addArc(label, label, 0, 0);
  packer.endState(0);
  return packer.finish(0);
}

/** The nodes that become states, the root first. `stateOf` is 0 for all the others. */
function chooseHistories(
  { firstChild, word }: NgramTrie,
  labelOf: Int32Array,
  startNode: number,
): { histories: Int32Array; stateOf: Int32Array } {
  const stateOf = new Int32Array(word.length);
  const histories = new IntList();
  const continues = (node: number): boolean => {
    for (let child = firstChild[node]; child < firstChild[node + 1]; child++) {
      if (labelOf[word[child]] !== UNSAYABLE) return true;
    }
    return false;
  };
  histories.push(ROOT);
  for (let i = 0; i < histories.length; i++) {
    const history = histories.values[i];
    for (let node = firstChild[history]; node < firstChild[history + 1]; node++) {
      if (node !== startNode && !(labelOf[word[node]] > 0 && continues(node))) continue;
      stateOf[node] = histories.length;
      histories.push(node);
    }
  }
  return { histories: histories.view(), stateOf };
}

function toCost(log10: number): number {
  return Math.fround(0 - log10 * Math.LN10);
}
