import type { SymbolTable } from '../fst/symbol-table.js';

/**
 * A transition out of an HMM state. Its label is unique to the phone, the state, the distributions and the transition,
 * as Kaldi's transition-ids are, so tying never makes two phones sound alike to determinization.
 */
export interface HmmTransition {
  /** ε if the state takes no frame. */
  label: number;
  pdf: number;
  probability: number;
  /** A position in the same HMM, or the number of its states for the way out. */
  to: number;
}

export interface HmmState {
  phone: number;
  position: number;
  /** How many states its HMM has. */
  hmmLength: number;
  exits: HmmTransition[];
  loop: HmmTransition | undefined;
}

/** What the graph needs to know of a model, whatever files it came from. */
export interface AcousticModel {
  /** Where the model tells word positions apart, its phones end in _B, _I, _E and _S. */
  readonly phones: SymbolTable;
  /** How many phones a context holds, and which of them is being spoken. */
  readonly contextWidth: number;
  readonly centre: number;
  readonly numPdfs: number;
  /** How many states most phones have. */
  readonly typicalHmmLength: number;
  /** A model may number its states, and label their transitions, as `hmmFor` first needs them. */
  readonly states: readonly HmmState[];
  /** For each phone, the first that the model cannot tell from it as a left context, or as a right one. */
  readonly asLeftContext: Int32Array;
  readonly asRightContext: Int32Array;
  /** The states of the HMM for the window's central phone. In a window, 0 is the edge of the utterance. */
  hmmFor(window: Int32Array): number[];
}

export type WordPosition = 'B' | 'I' | 'E' | 'S';
export const WORD_POSITIONS: readonly WordPosition[] = ['I', 'B', 'E', 'S'];

/** Which of `WORD_POSITIONS` a phone has. A single phone is both the beginning and the end. */
export function positionIndex(index: number, length: number): number {
  return +(index === 0) + 2 * +(index === length - 1);
}

export function wordPosition(index: number, length: number): WordPosition {
  return WORD_POSITIONS[positionIndex(index, length)];
}

/** Splits "AA_B" into its phone and its place in the word, if the model has that phone in other places too. */
export function splitPosition(phones: SymbolTable, name: string): [string, WordPosition | undefined] {
  const [, base, position] = /^(.+)_([BIES])$/s.exec(name) ?? [];
  const isMarked = base && WORD_POSITIONS.filter((other) => phones.label(`${base}_${other}`)).length > 1;
  return isMarked ? [base, position as WordPosition] : [name, undefined];
}

export function transitionsOf({ exits, loop }: HmmState): HmmTransition[] {
  return loop ? [...exits, loop] : exits;
}

/** The highest label of any transition so far. */
export function lastTransitionLabel(model: AcousticModel): number {
  let last = 0;
  for (const { exits, loop } of model.states) {
    last = Math.max(last, loop?.label ?? 0);
    for (const { label } of exits) last = Math.max(last, label);
  }
  return last;
}

/** Only such a model's graphs can be cut into parts for Kaldi's grammar decoders. */
export function isLeftBiphone({ contextWidth, centre }: AcousticModel): boolean {
  return contextWidth === 2 && centre === 1;
}
