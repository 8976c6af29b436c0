// The phones of a Kaldi lang folder: their names and numbers, how training may group them, and their HMMs.
import { splitPosition, type WordBoundary, type WordPosition } from '../acoustic/index.js';
import { EPSILON_SYMBOL, SymbolTable } from '../fst/symbol-table.js';
import { BACK_OFF_SYMBOL } from '../io/reserved-words.js';
import type { DictFolder } from '../lexicon/index.js';
import { InputError } from '../support/errors.js';
import { quote, someOf } from '../support/text.js';
import type { FolderWriter } from '../targets/folder/folder-writer.js';
import { wordBoundary, writePhoneList } from '../targets/writers/kaldi-tables.js';

/** The options of `prepare_lang.sh` that shape the phones. */
export interface PhoneOptions {
  /** Whether a phone has a variant for each place in a word, as in AA_B, AA_E, AA_I and AA_S. */
  positionDependentPhones: boolean;
  /** Whether all silence phones have the same distributions. */
  shareSilencePhones: boolean;
  numSilStates: number;
  numNonsilStates: number;
}

/** In the order in which Kaldi numbers a phone's variants. */
const POSITIONS: WordPosition[] = ['B', 'E', 'I', 'S'];
/** Silence is also said between words, where it has no position. */
const SILENCE_POSITIONS = [undefined, ...POSITIONS];

/** The name of a phone's variant for one place in a word. */
export function atPosition(phone: string, position: WordPosition | undefined): string {
  return position ? `${phone}_${position}` : phone;
}

/** The phones that a model trained with the lang folder will have. */
export class LangPhones {
  /** The silence phones, then the others. */
  readonly all: string[];
  private readonly silence: string[];
  private readonly nonsilence: string[];
  private readonly dictSilence: Set<string>;

  constructor(
    private readonly dict: DictFolder,
    private readonly options: PhoneOptions,
  ) {
    this.dictSilence = new Set(dict.silence.flat());
    this.silence = this.variantsOf(dict.silence.flat());
    this.nonsilence = this.variantsOf(dict.nonsilence.flat());
    this.all = [...this.silence, ...this.nonsilence];
  }

  /** Each phone's place in a word: by its name, or else as the dict folder says, if it does. */
  wordBoundaries(): WordBoundary[] | undefined {
    const { dict } = this;
    if (!this.options.positionDependentPhones) return dict.wordBoundaries;
    return [...dict.silence, ...dict.nonsilence]
      .flat()
      .flatMap((phone) => this.positionsOf(phone).map((at) => wordBoundary(atPosition(phone, at), at)));
  }

  /** Numbers the phones, and #0 after them. `pinned` is the table of an existing model. */
  number(pinned: SymbolTable | undefined): SymbolTable {
    if (!pinned) return SymbolTable.of([...this.all, BACK_OFF_SYMBOL]);
    this.requireFit(pinned);
    const table = SymbolTable.of([]);
    const kept = new Set(this.all);
    for (const [name, label] of [...pinned].sort(([, a], [, b]) => a - b))
      if (kept.has(name)) table.add(name, label);
    table.add(BACK_OFF_SYMBOL, pinned.label(BACK_OFF_SYMBOL) ?? pinned.nextLabel);
    return table;
  }

  /** Writes the lists of phones, the sets and questions from which training builds its tree, and `topo`. */
  write(writer: FolderWriter, table: SymbolTable): void {
    const { dict, options, silence, nonsilence } = this;
    writePhoneList(writer, table, 'silence', silence);
    writePhoneList(writer, table, 'context_indep', silence);
    writePhoneList(writer, table, 'nonsilence', nonsilence);
    writePhoneList(writer, table, 'optional_silence', [dict.optionalSilence]);

    const numbered = (names: string[]): string => names.map((name) => table.label(name)).join(' ');
    const writeSets = (file: string, sets: string[][], headOf = (_: number) => ''): void => {
      const linesOf = (spell: (set: string[]) => string): string[] =>
        sets.map((set, i) => headOf(i) + spell(set));
      writer.table(
        `phones/${file}.txt`,
        linesOf((set) => set.join(' ')),
      );
      writer.table(`phones/${file}.int`, linesOf(numbered));
    };
    const silenceSets = options.shareSilencePhones ? [dict.silence.flat()] : dict.silence;
    const sets = [...silenceSets, ...dict.nonsilence].map((set) => this.variantsOf(set));
    writeSets('sets', sets);
    // Shared silence has a root for each HMM state, and the tree never splits those by phone or by context.
    writeSets('roots', sets, (i) =>
      i === 0 && options.shareSilencePhones ? 'not-shared not-split ' : 'shared split ',
    );
    writeSets('extra_questions', [
      ...dict.questions.map((set) => this.variantsOf(set)),
      ...this.positionQuestions(),
    ]);

    writer.table('topo', [
      '<Topology>',
      ...topologyEntry(numbered(nonsilence), leftToRight(options.numNonsilStates)),
      ...topologyEntry(numbered(silence), silenceHmm(options.numSilStates)),
      '</Topology>',
    ]);
  }

  private positionsOf(phone: string): (WordPosition | undefined)[] {
    if (!this.options.positionDependentPhones) return [undefined];
    return this.dictSilence.has(phone) ? SILENCE_POSITIONS : POSITIONS;
  }

  private variantsOf(phones: string[]): string[] {
    return phones.flatMap((phone) => this.positionsOf(phone).map((position) => atPosition(phone, position)));
  }

  /** A phone's variants share a root, so only these questions let the tree tell a word's start from its end. */
  private positionQuestions(): string[][] {
    if (!this.options.positionDependentPhones) return [];
    return [this.dict.nonsilence.flat(), this.dict.silence.flat()].flatMap((phones) =>
      this.positionsOf(phones[0]).map((position) => phones.map((phone) => atPosition(phone, position))),
    );
  }

  private requireFit(pinned: SymbolTable): void {
    const refuse = (cause: string, remedy: string): never => {
      throw new InputError({ file: pinned.name, cause, remedy });
    };
    const OWN_TABLE = "Give the model's own phones.txt";
    if (pinned.symbol(0) !== EPSILON_SYMBOL)
      refuse(`the number 0 must belong to ${EPSILON_SYMBOL}`, OWN_TABLE);
    const hasPositions = [...pinned].some(([name]) => splitPosition(pinned, name)[1]);
    if (hasPositions !== this.options.positionDependentPhones)
      refuse(
        `its phones have ${hasPositions ? '' : 'no '}word positions, such as _B and _E`,
        `Give --position-dependent-phones ${hasPositions}`,
      );
    const missing = this.all.filter((name) => !pinned.label(name));
    if (missing.length > 0)
      refuse(
        `it lacks phones of the dict folder: ${someOf(missing.map(quote))}`,
        'A trained model cannot gain phones, so take them out of the dict folder',
      );
    const late = this.all.find(
      (name) => (pinned.label(name) as number) > (pinned.label(BACK_OFF_SYMBOL) ?? Infinity),
    );
    if (late)
      refuse(`the phone ${quote(late)} is numbered after ${BACK_OFF_SYMBOL}`, 'Number the # symbols last');
  }
}

/** For each emitting state, its transitions. The state after the last of them is the final one. */
type Hmm = [target: number, probability: number][][];

/** Where training starts from: a state lasts four frames on average. */
const SELF_LOOP = 0.75;

function leftToRight(numStates: number): Hmm {
  return Array.from({ length: numStates }, (_, state) => [
    [state, SELF_LOOP],
    [state + 1, 1 - SELF_LOOP],
  ]);
}

/**
 * Noises come in no fixed order, so the inner states all lead to each other. The first state can go anywhere but to the
 * last, and none returns to it. The last is the only way out.
 */
function silenceHmm(numStates: number): Hmm {
  const last = numStates - 1;
  // Kaldi's file has 15 digits.
  const share = Number((1 / last).toPrecision(15));
  return leftToRight(numStates).map((transitions, state) =>
    state === last ? transitions : Array.from({ length: last }, (_, k) => [state === 0 ? k : k + 1, share]),
  );
}

function topologyEntry(phones: string, hmm: Hmm): string[] {
  const states = hmm.map((transitions, state) => {
    const fields = transitions.map(([target, probability]) => `<Transition> ${target} ${probability}`);
    return `<State> ${state} <PdfClass> ${state} ${fields.join(' ')} </State>`;
  });
  const final = `<State> ${hmm.length} </State>`;
  return ['<TopologyEntry>', '<ForPhones>', phones, '</ForPhones>', ...states, final, '</TopologyEntry>'];
}
