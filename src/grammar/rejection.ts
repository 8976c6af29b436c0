import { FstBuilder } from '../fst/builder.js';
import { materialize } from '../fst/on-demand.js';
import { union } from '../fst/ops/rational/joined.js';
import { REJECTED_WORD } from '../io/reserved-words.js';
import type { WordGraph } from './word-graph.js';

/** A word that any two or more phones can say. Its phones are the model's, for each place in a word. */
export interface PhoneLoop {
  word: number;
  first: number[];
  inner: number[];
  last: number[];
  /** Of each phone. */
  probability: number;
}

/** Of each `[unk]` after the first. High, so that speech is cut into several only where it pauses. A judgement. */
export const REPEAT_COST = 10;

/** The grammar's sentences at their own costs, and any number of `[unk]`. Linear. */
export function withRejection({ fst, words, written }: WordGraph): WordGraph {
  const [heardWords, writtenWords] = [words, written ?? words].map((own) => [
    ...new Set([...own, REJECTED_WORD]),
  ]);
  const [heard, writes] = [heardWords, writtenWords].map((all) => all.indexOf(REJECTED_WORD) + 1);
  const builder = new FstBuilder(fst.semiring);
  const [start, rejected] = [builder.addState(), builder.addState()];
  builder.start = start;
  builder.addArc(start, heard, writes, 0, rejected);
  builder.addArc(rejected, heard, writes, REPEAT_COST, rejected);
  builder.setFinal(rejected, 0);
  return {
    words: heardWords,
    written: written && writtenWords,
    fst: materialize(union(fst, builder.build())),
  };
}
