import { Distributions, fromLog10 } from './distributions.js';
import { mergeInPlace, type NgramList } from './merge.js';
import { copyTrie, findChild, type NgramTrie, ROOT } from './trie.js';

/** A word's unigram probability, or a factor on its probability after every history. */
export type Addition = { word: string } & ({ probability: number } | { boost: number });

/** How often a new word of a phrase is taken to be said alone, for each time that the phrase is. */
const ALONE = 0.01;

/**
 * The model with words added or made likelier, and normalized again. Words keep their ids, and new ones follow.
 * The stated probabilities must sum to less than 1, and a boosted word must be in the model. A look-up for
 * each n-gram, however many words there are.
 */
export function addWords(original: NgramTrie, additions: Addition[]): NgramTrie {
  return addWordsInPlace(copyTrie(original, original.words.length + additions.length), additions);
}

/** As `addWords`, but in the memory of `original`, which cannot be used afterwards. */
export function addWordsInPlace(original: NgramTrie, additions: Addition[]): NgramTrie {
  const words = [...new Set([...original.words, ...additions.map(({ word }) => word)])];
  const trie = mergeInPlace(original, impossible(words));
  const model = new Distributions(trie);
  model.normalizeInPlace();
  const idOf = new Map(trie.words.map((word, id) => [word, id]));
  const [factors, stated] = [new Map<number, number>(), new Map<number, number>()];
  for (const addition of additions) {
    const id = idOf.get(addition.word) as number;
    const before = model.probability(ROOT, id);
    if ('boost' in addition) factors.set(id, addition.boost);
    else stated.set(id, addition.probability);
    if ('probability' in addition && before > 0) factors.set(id, addition.probability / before);
  }
  if (factors.size > 0) boostInPlace(model, factors);

  let [taken, wanted] = [0, 0];
  for (const [id, probability] of stated) {
    taken += fromLog10(trie.logProb[id + 1]);
    wanted += probability;
  }
  model.scaleInPlace(ROOT, (1 - wanted) / (1 - taken));
  for (const [id, probability] of stated) trie.logProb[id + 1] = Math.log10(probability);
  model.normalizeInPlace();
  return trie;
}

/** Multiplies each word's probability by its factor, and divides each history's by their new total. */
function boostInPlace(model: Distributions, factors: Map<number, number>): void {
  const { firstChild, word, logProb } = model.trie;
  const gains = gainsOf(model, factors);
  for (let history = ROOT; history < model.numHistories; history++) {
    for (let node = firstChild[history]; node < firstChild[history + 1]; node++)
      logProb[node] += Math.log10((factors.get(word[node]) ?? 1) / (1 + gains[history]));
  }
}

/**
 * How much the factors add to each history's total probability. A history gains what its back-off history does, times its
 * back-off weight, except on the words that it lists itself. So only its own n-grams need a visit.
 */
function gainsOf(model: Distributions, factors: Map<number, number>): Float64Array {
  const { firstChild, word, logProb, logBackoff } = model.trie;
  const gains = new Float64Array(model.numHistories);
  for (let history = ROOT; history < model.numHistories; history++) {
    const below = model.suffixOf(history);
    const backOff = history === ROOT ? 0 : fromLog10(logBackoff[history]);
    gains[history] = backOff * gains[below];
    for (let node = firstChild[history]; node < firstChild[history + 1]; node++) {
      const factor = factors.get(word[node]);
      if (factor === undefined) continue;
      const replaced = backOff * model.probability(below, word[node]);
      gains[history] += (factor - 1) * (fromLog10(logProb[node]) - replaced);
    }
  }
  return gains;
}

/**
 * Makes phrases about as likely as `probability` says, for a model that must stay a plain n-gram. The first word of each
 * gains that probability as a unigram, and every later word gains it as a bigram with the word before. `original` cannot be
 * used afterwards.
 */
export function addPhrasesInPlace(
  original: NgramTrie,
  phrases: { words: string[]; probability: number }[],
): NgramTrie {
  const words = [...new Set([...original.words, ...phrases.flatMap((phrase) => phrase.words)])];
  const idOf = new Map(words.map((word, id) => [word, id]));
  const before = new Distributions(original);
  /** For the root and for unigrams, as histories: the probability that the phrases bring to each word after them. */
  const gains = new Map<number, Map<number, number>>();
  for (const { words: phrase, probability } of phrases) {
    let history = ROOT;
    for (const id of phrase.map((word) => idOf.get(word) as number)) {
      const row = gains.get(history) ?? new Map<number, number>();
      gains.set(history, row.set(id, (row.get(id) ?? 0) + probability));
      history = id + 1;
    }
  }
  // Each row is mixed with what the history had, in proportion to how often the history came up without the phrases.
  const rows = [...gains].map(([history, row]) => {
    const chance = history === ROOT ? 1 : before.probability(ROOT, history - 1);
    const total = [...row.values()].reduce((sum, gain) => sum + gain, chance);
    const wanted = [...row].map(([id, gain]) => [
      id,
      (gain + (chance && chance * before.probability(before.after(ROOT, history - 1), id))) / total,
    ]);
    return { history, kept: chance / total, wanted };
  });

  const trie = mergeInPlace(original, impossible(words, gains));
  const model = new Distributions(trie);
  // A word that is new, and begins no phrase, must still have a unigram for other histories to back off to.
  const least = Math.min(...phrases.map(({ probability }) => probability)) * ALONE;
  for (let id = before.trie.firstOfOrder[2] - 1; id < words.length; id++)
    trie.logProb[id + 1] = Math.log10(least);
  for (const { history, kept, wanted } of rows) {
    model.scaleInPlace(history, kept);
    for (const [id, probability] of wanted)
      trie.logProb[findChild(trie, history, id)] = Math.log10(probability);
  }
  model.normalizeInPlace();
  return trie;
}

/** Placeholders of probability 0: a unigram for each of `words`, and a bigram for each of a node's `successors`. */
function impossible(words: string[], successors = new Map<number, Map<number, unknown>>()): NgramList {
  const word = [0, ...words.keys()];
  const firstChild = [1];
  for (let node = 1; node <= words.length; node++) {
    firstChild.push(word.length);
    for (const id of [...(successors.get(node)?.keys() ?? [])].sort((a, b) => a - b)) word.push(id);
  }
  firstChild.push(word.length);
  return {
    words,
    firstOfOrder: [...new Set([0, 1, words.length + 1, word.length])],
    firstChild: Int32Array.from(firstChild),
    word: Int32Array.from(word),
    logProb: new Float32Array(word.length).fill(-Infinity),
  };
}
