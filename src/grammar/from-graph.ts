import { EPSILON, NO_STATE } from '../fst/fst.js';
import { arcSort } from '../fst/ops/arc-sort.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import { NEVER, type NgramTrie, NO_NODE, ROOT, suffixLinks } from '../lm/trie.js';
import { allocate } from '../support/arrays.js';
import type { WordGraph } from './word-graph.js';

/**
 * The n-gram model that a grammar FST was made from, such as Vosk's `Gr.fst` or Kaldi's `G.fst`. Gives `undefined`
 * unless every arc leads where it would in the FST of that model, so the two give each path the same cost.
 *
 * A state's history is the shortest way to it from the state that all others back off to. O(E log E).
 */
export function ngramsOfGraph(graph: WordGraph): NgramTrie | undefined {
  if (graph.written || graph.fst.start === NO_STATE) return undefined;
  const fst = arcSort(graph.fst, 'input');
  const { firstArc, input, weight, next, numStates } = fst;
  const backOffArc = (state: number): number | undefined =>
    fst.outDegree(state) > 0 && input[firstArc[state]] === EPSILON ? firstArc[state] : undefined;
  const roots = [...fst.finalWeight.keys()].filter((state) => backOffArc(state) === undefined);
  if (roots.length !== 1 || !fst.isFinal(roots[0]) || hasRepeatedLabel(fst)) return undefined;

  const words = [...graph.words, SENTENCE_END, SENTENCE_START];
  const [sentenceEnd, sentenceStart] = [words.length - 2, words.length - 1];
  const room = fst.numArcs + numStates + words.length + 2;
  const [firstChild, word] = [allocate(Int32Array, room, true), allocate(Int32Array, room, true)];
  const [logProb, logBackoff] = [allocate(Float32Array, room, true), allocate(Float32Array, room, true)];
  /** For each node, the state that its arc enters; and for each state, the node that is its history. */
  const [entered, historyOf] = [new Int32Array(room), new Int32Array(numStates).fill(NO_NODE)];
  let numNodes = 0;
  const addNode = (id: number, cost: number, state: number): void => {
    const node = numNodes++;
    word[node] = id;
    logProb[node] = id === sentenceStart ? NEVER : -cost / Math.LN10;
    entered[node] = state;
    if (state === NO_STATE || historyOf[state] !== NO_NODE) return;
    historyOf[state] = node;
    if (node !== ROOT) logBackoff[node] = -weight[firstArc[state]] / Math.LN10;
  };
  const addChildren = (state: number, isRoot: boolean): void => {
    const skipTo = (id: number): void => {
      while (isRoot && numNodes <= id) addNode(numNodes - 1, Infinity, NO_STATE);
    };
    for (let arc = firstArc[state] + (isRoot ? 0 : 1); arc < firstArc[state + 1]; arc++) {
      skipTo(input[arc] - 1);
      addNode(input[arc] - 1, weight[arc], next[arc]);
    }
    skipTo(sentenceEnd);
    if (fst.isFinal(state)) addNode(sentenceEnd, fst.final(state), NO_STATE);
    if (isRoot) addNode(sentenceStart, 0, fst.start);
  };

  addNode(0, 0, roots[0]);
  const firstOfOrder = [0];
  for (let node = 0; node < numNodes; node++) {
    if (node === firstOfOrder.at(-1)) firstOfOrder.push(numNodes);
    firstChild[node] = numNodes;
    if (historyOf[entered[node]] === node) addChildren(entered[node], node === ROOT);
  }
  // A history with no n-gram of its own still backs off, so it cannot be of the highest order.
  if (historyOf.some((node) => node >= (firstOfOrder.at(-2) as number))) firstOfOrder.push(numNodes);
  firstChild[numNodes] = numNodes;
  const trie: NgramTrie = {
    words,
    firstOfOrder,
    firstChild: firstChild.subarray(0, numNodes + 1),
    word: word.subarray(0, numNodes),
    logProb: logProb.subarray(0, numNodes),
    logBackoff: logBackoff.subarray(0, numNodes),
  };

  const suffix = suffixLinks(trie);
  const stateOf = (node: number): number =>
    historyOf[entered[node]] === node ? entered[node] : stateOf(suffix[node]);
  for (let node = 1; node < numNodes; node++) {
    const state = entered[node];
    if (state === NO_STATE) continue;
    const leadsTo = historyOf[state] === node ? next[firstArc[state]] : state;
    if (leadsTo !== stateOf(suffix[node])) return undefined;
  }
  return trie;
}

function hasRepeatedLabel({ firstArc, input, numStates }: PackedFst): boolean {
  for (let state = 0; state < numStates; state++) {
    for (let arc = firstArc[state] + 1; arc < firstArc[state + 1]; arc++)
      if (input[arc] === input[arc - 1]) return true;
  }
  return false;
}
