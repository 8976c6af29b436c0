import type { WordSilence } from '../formats/dictionary.js';
import type { UtteranceSilence } from '../formats/kaldi/silprob.js';
import { BACK_OFF_SYMBOL } from '../formats/reserved-words.js';
import { FstBuilder } from '../fst/builder.js';
import { EPSILON } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { TROPICAL } from '../fst/semiring.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { PairMap } from '../support/pair-map.js';
import { disambiguate } from './disambiguation.js';

export interface Pronunciation {
  word: string;
  /** Labels of the model's phones. */
  phones: number[];
  probability: number;
  silence: WordSilence | undefined;
}

export interface OptionalSilence extends UtteranceSilence {
  phone: number;
  /** After a word that has no figure of its own. */
  probability: number;
}

export interface Lexicon {
  pronunciations: Pronunciation[];
  silence: OptionalSilence | undefined;
}

/** P̃, and the names of what it reads. */
export interface LexiconFst {
  fst: PackedFst;
  /** The model's phones and the auxiliary symbols. */
  phones: SymbolTable;
  auxiliary: number[];
}

/**
 * P̃: reads pronunciations, with optional silence at the start and after each word, and writes words. A word
 * is written on its first phone and words share their endings. #0 passes through only after any silence,
 * so that a path can place its back-off arcs in just one way.
 */
export function lexiconFst(lexicon: Lexicon, words: SymbolTable, modelPhones: SymbolTable): LexiconFst {
  const { pronunciations, silence } = lexicon;
  const builder = new LexiconBuilder(words, modelPhones.copy());
  const dependsOnWords =
    silence &&
    (silence.endFactorAfterSilence !== 1 ||
      silence.endFactorAfterWord !== 1 ||
      pronunciations.some((p) => p.silence));
  if (!silence) builder.addWithoutSilence(pronunciations);
  else if (dependsOnWords) builder.addWithSilenceByWord(pronunciations, silence);
  else builder.addWithUniformSilence(pronunciations, silence);
  return builder.finish();
}

/** The states that an arc leads to, each with its probability. */
type Targets = [state: number, probability: number][];

class LexiconBuilder {
  private readonly builder = new FstBuilder(TROPICAL);
  private readonly auxiliary: number[] = [];
  /** Endings that words share. A pair of a node and a symbol is the node that reads the symbol first. */
  private readonly endings = new PairMap();
  private readonly targetsOf: Targets[] = [];

  constructor(
    private readonly words: SymbolTable,
    private readonly phones: SymbolTable,
  ) {}

  addWithoutSilence(pronunciations: Pronunciation[]): void {
    const between = this.addWordBoundary(1);
    this.builder.start = between;
    const end = this.addEnd([[between, 1]]);
    const marks = disambiguate(pronunciations.map(({ phones }) => phones));
    for (const [i, entry] of pronunciations.entries()) this.addWord(entry, marks[i], [[between, 1]], end);
  }

  /** A word's last arc forks, to the next word and to silence. Silence is disambiguated like a word. */
  addWithUniformSilence(pronunciations: Pronunciation[], silence: OptionalSilence): void {
    const { builder } = this;
    const marks = disambiguate([...pronunciations.map(({ phones }) => phones), [silence.phone]]);
    const between = this.addWordBoundary(1);
    const beforeSilence = builder.addState();
    const fork = (probability: number): Targets => [
      [between, 1 - probability],
      [beforeSilence, probability],
    ];
    const afterSilence = this.ending(
      [silence.phone],
      marks[pronunciations.length],
      this.addEnd([[between, 1]]),
    );
    this.addArcs(beforeSilence, silence.phone, EPSILON, 1, afterSilence);
    builder.start = builder.addState();
    this.addArcs(builder.start, EPSILON, EPSILON, 1, fork(silence.startProbability));
    const end = this.addEnd(fork(silence.probability));
    for (const [i, entry] of pronunciations.entries()) this.addWord(entry, marks[i], [[between, 1]], end);
  }

  /**
   * Words begin from two states, after silence and after a word, at different costs. Leaving silence out
   * reads a symbol of its own, or each word's figure would be carried into the next word's prefix tree.
   */
  addWithSilenceByWord(pronunciations: Pronunciation[], silence: OptionalSilence): void {
    const marks = disambiguate(pronunciations.map(({ phones }) => phones));
    const noSilence = this.mark(marks.reduce((a, b) => Math.max(a, b), 0) + 1);
    const afterWord = this.addWordBoundary(silence.endFactorAfterWord);
    const afterSilence = this.addWordBoundary(silence.endFactorAfterSilence);
    const addChoice = (probability: number): number => {
      const state = this.builder.addState();
      this.addArcs(state, noSilence, EPSILON, 1 - probability, [[afterWord, 1]]);
      this.addArcs(state, silence.phone, EPSILON, probability, [[afterSilence, 1]]);
      return state;
    };
    this.builder.start = addChoice(silence.startProbability);
    const ends = new Map<number, number>();
    for (const [i, entry] of pronunciations.entries()) {
      const {
        probabilityAfter = silence.probability,
        factorAfterWord = 1,
        factorAfterSilence = 1,
      } = entry.silence ?? {};
      const end = ends.get(probabilityAfter) ?? this.addEnd([[addChoice(probabilityAfter), 1]]);
      ends.set(probabilityAfter, end);
      const origins: Targets = [
        [afterWord, factorAfterWord],
        [afterSilence, factorAfterSilence],
      ];
      this.addWord(entry, marks[i], origins, end);
    }
  }

  finish(): LexiconFst {
    return { fst: this.builder.build(), phones: this.phones, auxiliary: this.auxiliary };
  }

  private addWordBoundary(endFactor: number): number {
    const state = this.builder.addState();
    this.builder.setFinal(state, toCost(endFactor));
    this.builder.addArc(state, this.mark(0), this.words.label(BACK_OFF_SYMBOL) as number, 0, state);
    return state;
  }

  /** A node with nothing left to read. */
  private addEnd(targets: Targets): number {
    const node = this.endings.intern(this.endings.size, -1);
    this.targetsOf[node] = targets;
    return node;
  }

  private addWord(
    { word, phones, probability }: Pronunciation,
    mark: number,
    origins: Targets,
    end: number,
  ): void {
    const rest = this.ending(phones, mark, end);
    const label = this.words.label(word) as number;
    for (const [origin, factor] of origins)
      this.addArcs(origin, phones[0], label, probability * factor, rest);
  }

  /** Where the first phone leads: to the other phones, then #`mark` unless that is 0, then `end`. */
  private ending(phones: number[], mark: number, end: number): Targets {
    let node = mark === 0 ? end : this.prepend(this.mark(mark), end);
    for (let i = phones.length - 1; i > 0; i--) node = this.prepend(phones[i], node);
    return this.targetsOf[node];
  }

  private prepend(symbol: number, rest: number): number {
    const node = this.endings.intern(rest, symbol);
    if (node === this.targetsOf.length) {
      const state = this.builder.addState();
      this.addArcs(state, symbol, EPSILON, 1, this.targetsOf[rest]);
      this.targetsOf.push([[state, 1]]);
    }
    return node;
  }

  private addArcs(from: number, input: number, output: number, probability: number, targets: Targets): void {
    for (const [to, factor] of targets) {
      if (probability * factor > 0)
        this.builder.addArc(from, input, output, toCost(probability * factor), to);
    }
  }

  private mark(k: number): number {
    while (this.auxiliary.length <= k) this.auxiliary.push(this.phones.add(`#${this.auxiliary.length}`));
    return this.auxiliary[k];
  }
}

function toCost(probability: number): number {
  return 0 - Math.log(probability);
}
