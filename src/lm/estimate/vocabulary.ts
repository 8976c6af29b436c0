import { UNKNOWN_WORD, unknownWordOf } from '../../io/reserved-words.js';
import type { Problem } from '../../support/errors.js';
import { plural, quote, someOf } from '../../support/text.js';
import { type Corpus, CorpusBuilder, END, numWordsOf } from '../../text/index.js';
import { addWordsInPlace } from '../add-words.js';
import type { NgramTrie } from '../trie.js';
import { type Estimation, estimateNgrams } from './estimate.js';

/**
 * A model of a corpus over a given vocabulary. Any other word of the corpus is counted as the unknown word, and every
 * word of the vocabulary gets some probability, so that a graph can say it.
 */
export function estimateOver(
  vocabulary: Set<string>,
  corpus: Corpus,
  estimation: Estimation,
  warnings: Problem[],
): NgramTrie {
  const unknown = unknownWordOf((word) => vocabulary.has(word)) ?? UNKNOWN_WORD;
  const renamed = corpus.words.map((word) => (vocabulary.has(word) ? word : unknown));
  const known = new CorpusBuilder(corpus.tokens.length).append({ ...corpus, words: renamed }).finish();
  const used = [...new Set(corpus.tokens)].filter((id) => id > END).map((id) => corpus.words[id]);
  const others = used.filter((word) => !vocabulary.has(word) && word !== unknown);
  if (others.length > 0) {
    const cause = `counted ${plural(others.length, 'word')} outside the vocabulary as ${unknown}: ${someOf(others.map(quote))}`;
    warnings.push({ cause });
  }
  const seen = new Set(known.words);
  const unseen = [...vocabulary].filter((word) => !seen.has(word));
  const isKneserNey = (estimation.smoothing ?? 'kneser-ney') === 'kneser-ney';
  const words = isKneserNey ? [...known.words, ...unseen] : known.words;
  const { trie, fallback } = estimateNgrams({ ...known, words }, estimation);
  if (fallback) warnings.push(fallback);
  if (isKneserNey || unseen.length === 0) return trie;
  // The other methods keep nothing for unseen unigrams. These get Witten and Bell's estimate that the next word is new.
  const probability = seen.size / (seen.size + numWordsOf(known) + known.lines.length) / unseen.length;
  const additions = unseen.map((word) => ({ word, probability }));
  return addWordsInPlace(trie, additions);
}
