// The lexicon transducer P̃, from phones to words.
//
// A word boundary is a state between two words. A junction is where a graph is cut into parts, and a ghost is a phone
// that takes no time and only carries context across a junction (see graph/parts/ghosts.ts).
import type { OptionalSilence, Pronunciations } from '../acoustic/index.js';
import { FstBuilder } from '../fst/builder.js';
import { EPSILON, NO_STATE } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { TROPICAL } from '../fst/semiring.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { BEGIN, END, KALDI_SYMBOLS } from '../io/junction-labels.js';
import { PairMap } from '../support/pair-map.js';
import { type Disambiguation, disambiguate, highestOf } from './disambiguation.js';

/** A word that any two or more phones can say. Its phones are the model's, for each place in a word. */
export interface PhoneLoop {
  word: number;
  first: number[];
  inner: number[];
  last: number[];
  /** The probability of each phone. */
  probability: number;
}

/** A ghost phone. `isAfterPause` chooses the word boundary that follows silence, where P̃ has a separate one. */
export interface Edge {
  phone: number;
  isAfterPause: boolean;
}

/** How P̃ says the words at which G is cut. Each string of ghosts is one way to say such a word. */
export interface JunctionWords {
  /** The way into a slot's own part, from the start state. */
  begin?: { word: number; edges: Edge[] };
  /** The ways out, from a word boundary: into each slot, and at the end of a slot's own part. */
  exits: { word: number; edges: Edge[]; isEnd: boolean }[];
  /** The ways back from a slot to a word boundary. */
  reentries: Edge[];
}

export interface Lexicon {
  /** In word labels and the model's phones. */
  pronunciations: Pronunciations;
  silence: OptionalSilence | undefined;
  loop?: PhoneLoop;
  junctionWords?: JunctionWords;
  /** Whether any word has silence probabilities of its own. The parts of a graph must agree, whatever words they have. */
  isSilenceByWord?: boolean;
}

/** P̃, and the names of what it reads. */
export interface LexiconFst {
  fst: PackedFst;
  /** The model's phones and the disambiguation symbols. */
  phones: SymbolTable;
  /** The labels of #0, #1, … among `phones`. */
  disambig: number[];
}

/** The symbols of a Kaldi lang folder, which are all numbered before its lexicon is made. */
export interface LangSymbols {
  phones: SymbolTable;
  words: SymbolTable;
  disambiguation: Disambiguation;
  /** The disambiguation symbols of G, such as #0. Each has the same name in both tables. */
  passed: string[];
  /** The slots, such as `#nonterm:contact`, and the phones that can come just before or at the end of one. */
  nonterminals?: { slots: string[]; leftContexts: string[] };
}

/** As an arc's target: two arcs, one to the next word and one to the silence before it. */
const FORK = -1;

/**
 * P̃: reads pronunciations, with optional silence at the start and after each word, and writes words. A word
 * is written on its first phone and words share their endings. The grammar's `grammarSymbols`, of which #0 is the
 * first, pass through only after any silence, so that a path can place them in just one way.
 * Every pronunciation must have a phone. Linear in their total length.
 */
export function lexiconFst(lexicon: Lexicon, grammarSymbols: number[], modelPhones: SymbolTable): LexiconFst {
  const { pronunciations, loop, junctionWords } = lexicon;
  const builder = new LexiconBuilder(pronunciations, fewestSymbols(lexicon), modelPhones.copy());
  builder.addWords(lexicon);
  if (loop) builder.addLoop(loop);
  if (junctionWords) builder.addJunctions(junctionWords);
  builder.passNumbered(grammarSymbols);
  return builder.finish();
}

/** Uniform silence is disambiguated as if it were a word, so it gets a symbol only if a word sounds like it. */
function fewestSymbols(lexicon: Lexicon): Disambiguation {
  const { pronunciations, silence } = lexicon;
  const isUniform = silence !== undefined && !hasSilenceByWord(lexicon);
  const ofEntry = disambiguate(pronunciations, isUniform ? silence.phone : undefined);
  return { ofEntry, ofSilence: isUniform ? ofEntry[pronunciations.size] : highestOf(ofEntry) + 1 };
}

/** Kaldi's `L_disambig.fst`, or its `L.fst` if given no disambiguation symbols. It is P̃ with Kaldi's choice of symbols. */
export function langLexiconFst(lexicon: Lexicon, symbols: LangSymbols): PackedFst {
  const { phones, words, disambiguation, passed, nonterminals } = symbols;
  const builder = new LexiconBuilder(lexicon.pronunciations, disambiguation, phones);
  builder.addWords(lexicon, { hasOwnStart: nonterminals !== undefined });
  const ends = nonterminals ? builder.addNonterminals(nonterminals, words, lexicon.silence?.phone) : [];
  for (const name of passed) builder.pass(phones.label(name) as number, words.label(name) as number, ends);
  return builder.finish().fst;
}

/** Whether a word, or the end, can cost something else after silence than after a word. */
export function hasSilenceByWord({ pronunciations, silence, isSilenceByWord }: Lexicon): boolean {
  if (!silence) return false;
  const hasEndFactors = silence.endFactorAfterSilence !== 1 || silence.endFactorAfterWord !== 1;
  return hasEndFactors || (isSilenceByWord ?? pronunciations.silence.size > 0);
}

class LexiconBuilder {
  private readonly builder: FstBuilder;
  private readonly disambig: number[] = [];
  /**
   * Shares word endings: maps a target state and a symbol to the state whose only arc reads that symbol and leads there.
   */
  private readonly endings: PairMap;
  private readonly boundaries: number[] = [];
  /** Where a word with no silence probability of its own ends. */
  private usualEnd: () => number = () => FORK;
  private readonly fork = { toWord: 0, toSilence: 0, probability: 0 };

  constructor(
    private readonly entries: Pronunciations,
    private readonly disambiguation: Disambiguation,
    private readonly phones: SymbolTable,
  ) {
    this.builder = new FstBuilder(TROPICAL, 3 * entries.size);
    this.endings = new PairMap(2 * entries.size);
  }

  /** Unless it `hasOwnStart`, words may lead back to the start state, and so to any arc that is added there. */
  addWords(lexicon: Lexicon, { hasOwnStart = false } = {}): void {
    if (!lexicon.silence) this.addWithoutSilence();
    else if (hasSilenceByWord(lexicon)) this.addWithSilenceByWord(lexicon.silence, hasOwnStart);
    else this.addWithUniformSilence(lexicon.silence);
  }

  private addWithoutSilence(): void {
    const between = this.addWordBoundary(1);
    this.builder.start = between;
    this.usualEnd = () => between;
    for (let entry = 0; entry < this.entries.size; entry++)
      this.addWord(entry, between, 1, this.ending(entry, between));
  }

  /**
   * A word's last arc forks, so that no ε-arc is needed after it. For "tie", with a silence probability of 0.2:
   *
   *     between ─T:tie→ 1 ─AY (0.8)→ between
   *                     1 ─AY (0.2)→ 2 ─SIL→ between
   */
  private addWithUniformSilence({ phone, probability, startProbability }: OptionalSilence): void {
    const { builder, entries, fork } = this;
    fork.toWord = this.addWordBoundary(1);
    fork.toSilence = this.prepend(phone, this.withDisambig(this.disambiguation.ofSilence, fork.toWord));
    fork.probability = startProbability;
    builder.start = builder.addState();
    this.addArc(builder.start, EPSILON, EPSILON, 1, FORK);
    fork.probability = probability;
    for (let entry = 0; entry < entries.size; entry++)
      this.addWord(entry, fork.toWord, 1, this.ending(entry, FORK));
  }

  /**
   * Words begin from two states, after silence and after a word, at different costs. Leaving silence out
   * reads a symbol of its own, or each word's figure would be carried into the next word's prefix tree.
   *
   * For "tie", which silence follows with a probability of 0.2, and with #3 as that symbol:
   *
   *     afterWord    ─T:tie (its factor after a word)→  1 ─AY→ 2 ─#3  (0.8)→ afterWord
   *     afterSilence ─T:tie (its factor after silence)→ 1      2 ─SIL (0.2)→ afterSilence
   *
   * Words with the same probability share state 2.
   */
  private addWithSilenceByWord(silence: OptionalSilence, hasOwnStart: boolean): void {
    const { builder, entries } = this;
    const { ofSilence } = this.disambiguation;
    const noSilence = ofSilence === 0 ? EPSILON : this.disambigLabel(ofSilence);
    const afterWord = this.addWordBoundary(silence.endFactorAfterWord);
    const afterSilence = this.addWordBoundary(silence.endFactorAfterSilence);
    const choices = new Map<number, number>();
    const choiceWith = (probability: number): number => {
      if (!choices.has(probability)) {
        const state = builder.addState();
        this.addArc(state, noSilence, EPSILON, 1 - probability, afterWord);
        this.addArc(state, silence.phone, EPSILON, probability, afterSilence);
        choices.set(probability, state);
      }
      return choices.get(probability) as number;
    };
    builder.start = choiceWith(silence.startProbability);
    if (hasOwnStart) choices.clear();
    this.usualEnd = () => choiceWith(silence.probability);
    for (let entry = 0; entry < entries.size; entry++) {
      const own = entries.silence.get(entry);
      const rest = this.ending(entry, choiceWith(own?.probabilityAfter ?? silence.probability));
      this.addWord(entry, afterWord, own?.factorAfterWord ?? 1, rest);
      this.addWord(entry, afterSilence, own?.factorAfterSilence ?? 1, rest);
    }
  }

  /**
   * The loop can sound like any words, so it lies between two copies of a symbol of its own. With #5 as that symbol:
   *
   *     between ─#5→ 1 ─first:[unk]→ 2 ─last→ 3 ─#5→ between
   *                                  2 ─inner→ 2
   */
  addLoop({ word, first, inner, last, probability }: PhoneLoop): void {
    const symbol = this.disambigLabel(Math.max(this.disambig.length, 1));
    const [entered, inside, ended] = [0, 1, 2].map(() => this.builder.addState());
    for (const state of this.boundaries) this.addArc(state, symbol, EPSILON, 1, entered);
    for (const phone of first) this.addArc(entered, phone, word, probability, inside);
    for (const phone of inner) this.addArc(inside, phone, EPSILON, probability, inside);
    for (const phone of last) this.addArc(inside, phone, EPSILON, probability, ended);
    this.addArc(ended, symbol, EPSILON, 1, this.usualEnd());
  }

  /**
   * No silence is added around a junction, so a linked graph has it just where a whole one does. Each choice of a
   * ghost is equally likely, which keeps P̃ stochastic.
   */
  addJunctions({ begin, exits, reentries }: JunctionWords): void {
    const { builder, boundaries } = this;
    const boundaryOf = ({ isAfterPause }: Edge): number => boundaries[+isAfterPause];
    const addWaysIn = (from: number, word: number, edges: Edge[]): void => {
      for (const edge of edges) this.addArc(from, edge.phone, word, 1 / edges.length, boundaryOf(edge));
    };
    if (begin) addWaysIn(builder.start, begin.word, begin.edges);
    const called = reentries.length > 0 ? builder.addState() : NO_STATE;
    addWaysIn(called, EPSILON, reentries);
    for (const { word, edges, isEnd } of exits) {
      const target = isEnd ? builder.addState() : called;
      if (isEnd) builder.setFinal(target);
      for (const edge of edges)
        this.addArc(boundaryOf(edge), edge.phone, word, boundaries.length / edges.length, target);
    }
  }

  /**
   * Junctions as Kaldi's own tools expect them. On entering a part or coming back from one, the lexicon reads a phone
   * that is not said, but is the left context of the next. With the slot `#nonterm:city`:
   *
   *     start   ─#nonterm_begin→ 1 ─any left context→ between
   *     between ─#nonterm:city→  1
   *     between ─#nonterm_end→   2, which is final
   *
   * Returns the start and state 2, where a part's G may read disambiguation symbols as it does between words.
   */
  addNonterminals(
    { slots, leftContexts }: NonNullable<LangSymbols['nonterminals']>,
    words: SymbolTable,
    pause: number | undefined,
  ): number[] {
    const { builder, boundaries, phones } = this;
    const [entered, ended] = [builder.addState(), builder.addState()];
    const addSymbol = (from: number, name: string, target: number): void =>
      this.addArc(from, phones.label(name) as number, words.label(name) as number, 1, target);
    addSymbol(builder.start, KALDI_SYMBOLS[BEGIN], entered);
    for (const state of boundaries) {
      for (const slot of slots) addSymbol(state, slot, entered);
      addSymbol(state, KALDI_SYMBOLS[END], ended);
    }
    const [afterWord, afterSilence = afterWord] = boundaries;
    const share = 1 / leftContexts.length;
    for (const phone of leftContexts.map((name) => phones.label(name) as number))
      this.addArc(entered, phone, EPSILON, share, phone === pause ? afterSilence : afterWord);
    builder.setFinal(ended);
    return [builder.start, ended];
  }

  /** Lets one of G's disambiguation symbols through between words, and at the `other` states. */
  pass(phone: number, word: number, other: number[] = []): void {
    for (const state of new Set([...this.boundaries, ...other])) this.addArc(state, phone, word, 1, state);
  }

  /**
   * Reads the first of G's symbols as #0, and each other as a new symbol. #0 usually has the highest label, so calling
   * this last leaves the arcs sorted for composition.
   */
  passNumbered(grammarSymbols: number[]): void {
    for (const [index, word] of grammarSymbols.entries())
      this.pass(this.disambigLabel(index === 0 ? 0 : this.disambig.length), word);
  }

  finish(): LexiconFst {
    return { fst: this.builder.build(), phones: this.phones, disambig: this.disambig };
  }

  private addWordBoundary(endFactor: number): number {
    const state = this.builder.addState();
    this.builder.setFinal(state, toCost(endFactor));
    this.boundaries.push(state);
    return state;
  }

  private addWord(entry: number, from: number, factor: number, rest: number): void {
    const { entries } = this;
    const firstPhone = entries.phones[entries.begin(entry)];
    this.addArc(from, firstPhone, entries.word(entry), factor * entries.probability[entry], rest);
  }

  /** Where an entry's first phone leads: to its other phones, then its disambiguation symbol if any, then `end`. */
  private ending(entry: number, end: number): number {
    const { entries } = this;
    let target = this.withDisambig(this.disambiguation.ofEntry[entry], end);
    for (let at = entries.end(entry) - 1; at > entries.begin(entry); at--)
      target = this.prepend(entries.phones[at], target);
    return target;
  }

  private withDisambig(k: number, target: number): number {
    return k === 0 ? target : this.prepend(this.disambigLabel(k), target);
  }

  private prepend(symbol: number, target: number): number {
    const state = this.endings.getOrSet(target, symbol, this.builder.numStates);
    if (state === this.builder.numStates) this.addArc(this.builder.addState(), symbol, EPSILON, 1, target);
    return state;
  }

  private addArc(from: number, input: number, output: number, probability: number, target: number): void {
    if (target === FORK) {
      this.addArc(from, input, output, probability * (1 - this.fork.probability), this.fork.toWord);
      this.addArc(from, input, output, probability * this.fork.probability, this.fork.toSilence);
    } else if (probability > 0) {
      this.builder.addArc(from, input, output, toCost(probability), target);
    }
  }

  private disambigLabel(k: number): number {
    while (this.disambig.length <= k) this.disambig.push(this.phones.add(`#${this.disambig.length}`));
    return this.disambig[k];
  }
}

function toCost(probability: number): number {
  return 0 - Math.log(probability);
}
