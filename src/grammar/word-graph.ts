import { FstBuilder } from '../fst/builder.js';
import { EPSILON } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { TROPICAL } from '../fst/semiring.js';
import type { Diagnostics } from '../io/diagnostics.js';
import { BACK_OFF_SYMBOL, isReserved, SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import type { NgramTrie } from '../lm/index.js';
import { quote, splitWords } from '../support/text.js';

/** A grammar as any weighted acceptor. The label of `words[i]` is `i + 1`. */
export interface WordGraph {
  words: string[];
  fst: PackedFst;
  /** If it writes other words than it hears: the words of its output labels. `words` then name only its input labels. */
  written?: string[];
}

/** A grammar that is ready to become G. */
export type Language = NgramTrie | WordGraph;

/** Marks that other tools write in a grammar, and that say no word. */
const SILENT = new Set(['<eps>', BACK_OFF_SYMBOL, SENTENCE_START, SENTENCE_END]);

export function saysNoWord(symbol: string): boolean {
  return SILENT.has(symbol) || isReserved(symbol);
}

/** Numbers a word graph's words as they come. */
export class WordLabels {
  private readonly labels = new Map<string, number>();

  get words(): string[] {
    return [...this.labels.keys()];
  }

  labelOf(word: string): number {
    if (SILENT.has(word)) return EPSILON;
    if (!this.labels.has(word)) this.labels.set(word, this.labels.size + 1);
    return this.labels.get(word) as number;
  }
}

/** Builds a word graph, which starts in state 0. */
export class WordGraphBuilder {
  readonly fst = new FstBuilder(TROPICAL);
  private readonly labels = new WordLabels();

  constructor() {
    this.fst.start = this.fst.addState();
  }

  /** A chain of `words`, or an ε-arc if there are none. */
  addPhrase(from: number, words: string[], cost: number, to: number): void {
    const labels = words.length > 0 ? words.map((word) => this.labels.labelOf(word)) : [EPSILON];
    let state = from;
    for (const [i, label] of labels.entries()) {
      const next = i === labels.length - 1 ? to : this.fst.addState();
      this.fst.addArc(state, label, label, i === 0 ? cost : 0, next);
      state = next;
    }
  }

  finish(): WordGraph {
    return { words: this.labels.words, fst: this.fst.build() };
  }
}

export function checkWords(words: string[], diagnostics: Diagnostics, line?: number): void {
  for (const word of words) {
    if (isReserved(word) && !SILENT.has(word)) diagnostics.error(line, `the word ${quote(word)} is reserved`);
  }
}

/** The graph of phrases, each with its share of all their weights. */
export function phraseGraph(weights: Map<string, number>): WordGraph {
  const builder = new WordGraphBuilder();
  const end = builder.fst.addState();
  builder.fst.setFinal(end);
  const total = [...weights.values()].reduce((a, b) => a + b, 0);
  for (const [phrase, weight] of weights) {
    if (weight > 0) builder.addPhrase(builder.fst.start, splitWords(phrase), Math.log(total / weight), end);
  }
  return builder.finish();
}
