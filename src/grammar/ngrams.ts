// Gets n-gram models out of grammars of any kind, and checks their words.
import { EPSILON, NO_STATE } from '../fst/fst.js';
import { arcSort } from '../fst/ops/arc-sort.js';
import { isDeterministic } from '../fst/ops/properties.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { isReserved, SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import { NEVER, type NgramTrie, NO_NODE, ROOT, suffixLinks } from '../lm/index.js';
import { allocate } from '../support/arrays.js';
import { InputError, type Problem } from '../support/errors.js';
import { plural, quote, someOf } from '../support/text.js';
import { END, type Text } from '../text/index.js';
import type { Grammar } from './formats/all.js';
import type { WordGraph } from './word-graph.js';

/** The n-gram model that a grammar is, or was made from. */
export function ngramsOf(grammar: Grammar, file: string): NgramTrie {
  const trie = 'logProb' in grammar ? grammar : 'fst' in grammar && ngramsOfGraph(grammar);
  if (trie) return trie;
  const isText = 'tokens' in grammar || 'phrases' in grammar;
  throw new InputError({
    file,
    cause: 'an n-gram model is needed, and this is not one',
    remedy: isText ? 'Make one of it with hclg lm train, or in a recipe with "format": "text"' : undefined,
  });
}

/** Refuses a text with a word that no graph can have, or with no words at all. */
export function checkTextWords(text: Text): Text {
  const { path: file, words, tokens, lines } = text;
  if (lines.length === 0) throw new InputError({ file, cause: 'none of its words can be spoken' });
  const id = words.findIndex(isReserved);
  if (id < 0) return text;
  const sentence = tokens.subarray(0, tokens.indexOf(id)).filter((token) => token === END).length;
  const cause = `the word ${quote(words[id])} is reserved`;
  throw new InputError({ file, line: lines[sentence], cause, remedy: 'Rename or remove it' });
}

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
  if (roots.length !== 1 || !fst.isFinal(roots[0]) || !isDeterministic(fst)) return undefined;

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

export const spokenWordsOf = ({ words }: NgramTrie): string[] =>
  words.filter((word) => word !== SENTENCE_START && word !== SENTENCE_END);

/** A warning if the table lacks some of the model's words. Throws if it lacks them all. */
export function unnumberedWords(trie: NgramTrie, table: SymbolTable, file: string): Problem[] {
  const spoken = spokenWordsOf(trie);
  const lacking = spoken.filter((word) => !table.label(word));
  if (lacking.length === 0) return [];
  const examples = someOf(lacking.map(quote));
  const cause = `left out ${plural(lacking.length, 'word')} that ${table.name} lacks: ${examples}`;
  if (lacking.length < spoken.length) return [{ file, cause }];
  const remedy = 'Check that the two are of one language and letter case';
  throw new InputError({ file, cause: `${table.name} has none of its words: ${examples}`, remedy });
}
