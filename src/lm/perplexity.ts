import { UNKNOWN_WORD } from '../io/reserved-words.js';
import { type Corpus, numWordsOf, START } from '../text/index.js';
import { Distributions } from './distributions.js';
import { type NgramTrie, ROOT } from './trie.js';

/** How well a model predicts a text. */
export interface Perplexity {
  sentences: number;
  words: number;
  /** How many of `words` the model cannot say. They are left out of the figures below. */
  unknownWords: number;
  /** In base 10, of the other words and of each sentence's end. */
  logProbability: number;
  /** The inverse of their geometric mean probability. Lower is better. */
  perplexity: number;
}

/** As SRILM's `ppl` and KenLM's "excluding OOVs". A look-up for each word. */
export function perplexityOf(trie: NgramTrie, corpus: Corpus): Perplexity {
  let [logProbability, numScored] = [0, 0];
  for (const probability of tokenProbabilities(trie, corpus)) {
    if (probability === 0) continue;
    logProbability += Math.log10(probability);
    numScored++;
  }
  const [sentences, words] = [corpus.lines.length, numWordsOf(corpus)];
  return {
    sentences,
    words,
    unknownWords: sentences + words - numScored,
    logProbability,
    perplexity: 10 ** (-logProbability / numScored),
  };
}

/**
 * The probability of each word of a corpus, and of each sentence's end, with exact back-off. A word that the model
 * lacks has 0, and is `<unk>` in the histories of the next.
 */
export function tokenProbabilities(trie: NgramTrie, { words, tokens, lines }: Corpus): Float64Array {
  const model = new Distributions(trie);
  const idOf = new Map(trie.words.map((word, id) => [word, id]));
  const ids = Int32Array.from(words, (word) => idOf.get(word) ?? -1);
  const unknown = idOf.get(UNKNOWN_WORD) ?? -1;
  const probabilities = new Float64Array(tokens.length - lines.length);
  for (let place = 0, at = 0, history = ROOT; place < tokens.length; place++) {
    const id = ids[tokens[place]];
    if (tokens[place] === START) history = ROOT;
    else probabilities[at++] = model.probability(history, id);
    history = model.after(history, id < 0 ? unknown : id);
  }
  return probabilities;
}
