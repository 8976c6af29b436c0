import { SENTENCE_START } from '../io/reserved-words.js';
import { allocate, IntList } from '../support/arrays.js';
import { Distributions, fromLog10 } from './distributions.js';
import { mergeInPlace, type NgramList } from './merge.js';
import { allocateNodes, copyTrie, NEVER, type NgramTrie, orderOf, ROOT } from './trie.js';

/**
 * One back-off model for a weighted sum of several, as in Stolcke, "SRILM: An Extensible Language Modeling Toolkit".
 * It lists every n-gram that any of them does, with exactly Σ weight × P(w | h). The other words back off, which only
 * comes near that sum. A model gives 0 to a word that it lacks.
 *
 * The weights must sum to 1. The first model's words keep their ids. A look-up in each model for each n-gram.
 */
export function interpolate([first, ...others]: NgramTrie[], weights: number[]): NgramTrie {
  return interpolateInPlace([copyTrie(first, roomFor([first, ...others])), ...others], weights);
}

/** As `interpolate`, but in the memory of the first model, which should be the largest and is consumed. */
export function interpolateInPlace(tries: NgramTrie[], weights: number[]): NgramTrie {
  const words = [...new Set(tries.flatMap((trie) => trie.words))];
  const idOf = new Map(words.map((word, id) => [word, id]));
  const components = tries.map((trie, k) => new Component(trie, weights[k], idOf));
  // This comes first, since it asks the first model for probabilities that the next step overwrites.
  const extra = ngramsOfOthers(components, words);
  mixOwnNgramsInPlace(components);
  const mixture = mergeInPlace(tries[0], extra);
  mixture.logBackoff.fill(0, 0, mixture.firstOfOrder[orderOf(mixture)]);
  new Distributions(mixture).normalizeInPlace();
  if (idOf.has(SENTENCE_START)) mixture.logProb[words.indexOf(SENTENCE_START) + 1] = NEVER;
  return mixture;
}

/** Enough nodes for a unigram of every word, and for the n-grams of all models but the first. */
function roomFor(tries: NgramTrie[]): number {
  return tries.reduce((sum, trie, k) => sum + trie.words.length + (k > 0 ? trie.word.length : 0), 1);
}

/** Every word's unigram, and each n-gram that a model other than the first lists, with their mixed probabilities. */
function ngramsOfOthers(components: Component[], words: string[]): NgramList {
  const room = roomFor(components.map(({ trie }) => trie));
  const { firstChild, word, logProb } = allocateNodes(room);
  /** For each model and each history of the result, the longest of the model's own histories that it ends with. */
  const ownHistories = components.map(() => allocate(Int32Array, room));
  const highest = Math.max(1, ...components.slice(1).map(({ trie }) => orderOf(trie)));
  const firstOfOrder = [0, 1];
  const listed = new IntList();
  let numNodes = 1;
  for (let length = 0; length < highest; length++) {
    for (let history = firstOfOrder[length]; history < firstOfOrder[length + 1]; history++) {
      firstChild[history] = numNodes;
      listed.length = 0;
      if (history === ROOT) for (const id of words.keys()) listed.push(id);
      else
        for (let k = 1; k < components.length; k++)
          components[k].listWords(ownHistories[k][history], length, listed);
      const ids = sortInPlace(listed);
      for (let i = 0; i < listed.length; i++) {
        if (i > 0 && ids[i] === ids[i - 1]) continue;
        const node = numNodes++;
        let probability = 0;
        for (let k = 0; k < components.length; k++) {
          const own = ownHistories[k];
          probability += components[k].share(own[history], ids[i]);
          if (length + 1 < highest) own[node] = components[k].after(own[history], ids[i]);
        }
        word[node] = ids[i];
        logProb[node] = Math.log10(probability);
      }
    }
    firstOfOrder.push(numNodes);
  }
  firstChild.fill(numNodes, firstOfOrder[highest], numNodes + 1);
  return { words, firstOfOrder, firstChild, word: word.subarray(0, numNodes), logProb };
}

/** Gives the first model's n-grams their mixed probabilities. Going depth first needs no memory for each node. */
function mixOwnNgramsInPlace([{ trie, weight }, ...others]: Component[]): void {
  const { firstChild, word, logProb } = trie;
  /** For each prefix of the current history, by its length, the history that each other model is in after it. */
  const ownHistories = trie.firstOfOrder.map(() => new Int32Array(others.length));
  const visit = (history: number, length: number): void => {
    const [own, next] = [ownHistories[length], ownHistories[length + 1]];
    for (let node = firstChild[history]; node < firstChild[history + 1]; node++) {
      let probability = weight * fromLog10(logProb[node]);
      for (let k = 0; k < others.length; k++) probability += others[k].share(own[k], word[node]);
      logProb[node] = Math.log10(probability);
      if (firstChild[node] === firstChild[node + 1]) continue;
      for (let k = 0; k < others.length; k++) next[k] = others[k].after(own[k], word[node]);
      visit(node, length + 1);
    }
  };
  visit(ROOT, 0);
}

/** Only one model lists words after most histories, so the list is usually sorted already. */
function sortInPlace(list: IntList): Int32Array {
  const { values, length } = list;
  let i = 1;
  while (i < length && values[i - 1] <= values[i]) i++;
  if (i < length) list.view().sort();
  return values;
}

/** One model of a mixture. Its methods take the model's own history nodes, but the mixture's word ids. */
class Component {
  private readonly model: Distributions;
  private readonly mixtureId: Int32Array;
  private readonly ownId: Int32Array;

  constructor(
    readonly trie: NgramTrie,
    readonly weight: number,
    idOf: Map<string, number>,
  ) {
    this.model = new Distributions(trie);
    this.mixtureId = Int32Array.from(trie.words, (word) => idOf.get(word) as number);
    this.ownId = new Int32Array(idOf.size).fill(-1);
    for (const [own, id] of this.mixtureId.entries()) this.ownId[id] = own;
  }

  /** Adds the words listed after `history`, unless the model has backed off from the mixture's `length` words. */
  listWords(history: number, length: number, into: IntList): void {
    const { firstOfOrder, firstChild, word } = this.trie;
    if (length >= firstOfOrder.length || history < firstOfOrder[length]) return;
    for (let node = firstChild[history]; node < firstChild[history + 1]; node++)
      into.push(this.mixtureId[word[node]]);
  }

  /** The model's weight times its probability of `word`. */
  share(history: number, word: number): number {
    const own = this.ownId[word];
    return own < 0 ? 0 : this.weight * this.model.probability(history, own);
  }

  after(history: number, word: number): number {
    const own = this.ownId[word];
    return own < 0 ? ROOT : this.model.after(history, own);
  }
}
