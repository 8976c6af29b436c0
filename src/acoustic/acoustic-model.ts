// What a graph needs of an acoustic model: the HMM of each phone in each context.
//
// A window is a phone with as many neighbours as the model looks at. A pdf is one of the model's output distributions, by
// its number. A word position says whether a phone begins its word, is inside it, ends it or is all of it.
import { EPSILON } from '../fst/fst.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { SequenceTable } from '../support/sequence-table.js';

/** A transition between an HMM's states. `to` equal to the number of states leaves the HMM. */
export interface Transition {
  to: number;
  probability: number;
}

/** The transitions out of each state of an HMM, which is entered at state 0. */
export type Topology = Transition[][];

/** The pdf of a non-emitting state. */
export const NO_FRAME = -1;

/** A loop trained to certainty would trap every path, so as in Kaldi a little is kept for leaving. */
const MIN_LEAVING = 1e-10;

/**
 * A transition out of an HMM state. Its label is unique to the phone, the state, the distributions and the transition,
 * as Kaldi's transition-ids are, so tying never makes two phones sound alike to determinization.
 */
export interface HmmTransition {
  /** ε if the state takes no frame. */
  label: number;
  pdf: number;
  probability: number;
  /** The position of the target state within the HMM. One past the last state means that the HMM is left. */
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
  /** Maps each phone to the first phone that the model treats identically as a left, or as a right, neighbour. */
  readonly asLeftContext: Int32Array;
  readonly asRightContext: Int32Array;
  /** The states of the HMM for the window's central phone. In a window, 0 is the edge of the utterance. */
  hmmFor(window: Int32Array): number[];
}

export type WordPosition = 'B' | 'I' | 'E' | 'S';
export const WORD_POSITIONS: readonly WordPosition[] = ['I', 'B', 'E', 'S'];

/** The index in `WORD_POSITIONS` of the phone at `index` in a word of `length` phones. */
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

/** The name of a phone without its word position. */
export function baseName(phones: SymbolTable, label: number): string {
  return splitPosition(phones, phones.describe(label))[0];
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

/** Whether every state of `topology` has a way out of the HMM. Without that a graph would not be trim. */
export function alwaysEnds(topology: Topology): boolean {
  const ending = new Set([topology.length]);
  for (let before = 0; before < ending.size; ) {
    before = ending.size;
    for (let state = topology.length - 1; state >= 0; state--) {
      if (topology[state].some(({ to }) => ending.has(to))) ending.add(state);
    }
  }
  return ending.size === topology.length + 1;
}

export function leavingProbability({ loop }: HmmState): number {
  return loop ? Math.max(1 - loop.probability, MIN_LEAVING) : 1;
}

/** Numbers a model's HMM states, and labels their transitions from 1 in the order they are added. */
export class HmmStates {
  readonly list: HmmState[] = [];
  private readonly keys = new SequenceTable();
  private readonly key = new Int32Array(5);
  private lastLabel = 0;

  /** The state with these traits, or -1. `variant` tells apart states that differ only in their transitions. */
  find(phone: number, position: number, pdf: number, loopPdf: number, variant = 0): number {
    return this.keys.find(this.keyOf(phone, position, pdf, loopPdf, variant));
  }

  /** As `find`, but adds a missing state with its transitions in `topology`. */
  intern(
    phone: number,
    position: number,
    pdf: number,
    loopPdf: number,
    topology: Topology,
    variant = 0,
  ): number {
    const id = this.keys.intern(this.keyOf(phone, position, pdf, loopPdf, variant));
    if (id < this.list.length) return id;
    const state: HmmState = { phone, position, hmmLength: topology.length, exits: [], loop: undefined };
    for (const { to, probability } of topology[position]) {
      const label = pdf === NO_FRAME ? EPSILON : ++this.lastLabel;
      if (to === position) state.loop ??= { label, pdf: loopPdf, probability, to };
      // `push` would grow the array to a capacity of 17, in each of tens of thousands of states.
      else state.exits = state.exits.concat({ label, pdf, probability, to });
    }
    return this.list.push(state) - 1;
  }

  private keyOf(phone: number, position: number, pdf: number, loopPdf: number, variant: number): Int32Array {
    const { key } = this;
    key[0] = phone;
    key[1] = position;
    key[2] = pdf;
    key[3] = loopPdf;
    key[4] = variant;
    return key;
  }
}
