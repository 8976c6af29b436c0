import { FstBuilder } from '../fst/builder.js';
import { materialize } from '../fst/on-demand.js';
import { union } from '../fst/ops/rational/joined.js';
import { REJECTED_WORD } from '../io/reserved-words.js';
import { addWords } from '../lm/index.js';
import { ngramsOfGraph } from './ngrams.js';
import type { Language, WordGraph } from './word-graph.js';

/** The cost of each `[unk]` after the first. It is high, so that speech is cut into several only where it pauses. */
export const REPEAT_COST = 10;
/** The probability of `[unk]` in an n-gram model that lacks it: about the out-of-vocabulary rate of a fair vocabulary. */
const UNIGRAM_PROBABILITY = 0.01;

/** The grammar's sentences at their own costs, and any number of `[unk]`. Linear. */
export function withRejection({ fst, words, written }: WordGraph): WordGraph {
  const withUnk = (own: string[]): string[] => [...new Set([...own, REJECTED_WORD])];
  const [heardWords, writtenWords] = [withUnk(words), withUnk(written ?? words)];
  const [heard, writes] = [heardWords, writtenWords].map((all) => all.indexOf(REJECTED_WORD) + 1);
  const builder = new FstBuilder(fst.semiring);
  const [start, rejected] = [builder.addState(), builder.addState()];
  builder.start = start;
  builder.addArc(start, heard, writes, 0, rejected);
  builder.addArc(rejected, heard, writes, REPEAT_COST, rejected);
  builder.setFinal(rejected, 0);
  const either = materialize(union(fst, builder.build()));
  return { words: heardWords, written: written && writtenWords, fst: either };
}

/**
 * Adds `[unk]` to an n-gram model as a word. Such a model allows its words in any order, so only unknown words lie
 * outside it. Any other grammar is returned as it is, and `withRejection` later gives it `[unk]` as a sentence.
 */
export function withRejectedWord(grammar: Language, target: string | undefined): Language {
  // A Vosk model's own grammar is an n-gram model stored as an FST. Made deterministic as an acceptor with one more
  // sentence, it would lose its back-off arcs, and have an arc for every word at every state.
  const mayBackOff = 'fst' in grammar && target === 'vosk' && grammar.fst.numStates > 1;
  const trie = (mayBackOff && ngramsOfGraph(grammar)) || grammar;
  if ('fst' in trie) return grammar;
  if (trie.words.includes(REJECTED_WORD)) return trie;
  return addWords(trie, [{ word: REJECTED_WORD, probability: UNIGRAM_PROBABILITY }]);
}
