import { UNKNOWN_WORD, unknownWordOf } from '../../io/reserved-words.js';
import type { Problem } from '../../support/errors.js';
import { plural, quote, someOf } from '../../support/text.js';
import { type Corpus, CorpusBuilder, numWordsOf, sentencesOf } from '../../text/corpus.js';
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
  const builder = new CorpusBuilder(corpus.tokens.length);
  const [ids, others] = [new Map<number, number>(), new Set<string>()];
  for (const [sentence, line] of sentencesOf(corpus)) {
    for (const token of sentence) {
      if (!ids.has(token)) {
        const word = corpus.words[token];
        if (!vocabulary.has(word) && word !== unknown) others.add(word);
        ids.set(token, builder.vocabulary.add(vocabulary.has(word) ? word : unknown));
      }
      builder.add(ids.get(token) as number, line);
    }
    builder.endSentence();
  }
  if (others.size > 0) {
    const cause = `counted ${plural(others.size, 'word')} outside the vocabulary as ${unknown}: ${someOf([...others].map(quote))}`;
    warnings.push({ cause });
  }
  const known = builder.finish();
  const seen = new Set(known.words);
  const unseen = [...vocabulary].filter((word) => !seen.has(word));
  const isKneserNey = (estimation.smoothing ?? 'kneser-ney') === 'kneser-ney';
  const words = isKneserNey ? [...known.words, ...unseen] : known.words;
  const { trie, fallback } = estimateNgrams({ ...known, words }, estimation);
  if (fallback) warnings.push(fallback);
  if (isKneserNey || unseen.length === 0) return trie;
  // The other methods keep nothing for unseen unigrams. These get Witten and Bell's estimate that the next word is new.
  const probability = seen.size / (seen.size + numWordsOf(known) + known.lines.length) / unseen.length;
  return addWordsInPlace(
    trie,
    unseen.map((word) => ({ word, probability })),
  );
}
