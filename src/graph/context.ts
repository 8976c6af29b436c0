import type { AcousticModel } from '../acoustic/index.js';
import { Arcs } from '../fst/arcs.js';
import { EPSILON } from '../fst/fst.js';
import type { Matcher } from '../fst/ops/compose/matcher.js';
import type { Semiring } from '../fst/semiring.js';
import { IntList } from '../support/arrays.js';
import { ABSENT } from '../support/hash.js';
import { PairMap } from '../support/pair-map.js';
import { SequenceTable } from '../support/sequence-table.js';

/** Among the phones that a state remembers, a place past the end of the utterance. Places before its start hold 0. */
const PAST_END = -1;

/**
 * C̃: reads HMMs and writes phones, computed on demand. A state remembers the last phones written, and the HMM
 * of a phone is read once its right context is known, so the inverse is deterministic. Left contexts that the
 * model cannot tell apart share a state, and contexts whose HMMs are tied share a label.
 * Disambiguation symbols pass through on self-loops. An arc costs two hash look-ups, and on first use a call to
 * the model's `hmmFor`.
 *
 * With triphones, "tie" (T AY) takes this path, on which `-` is the utterance's edge:
 *
 *     state     reads            writes   next state
 *     (-, -)    ε                T        (-, T)       T's right context is not known yet
 *     (-, T)    HMM of -/T/AY    AY       (T, AY)
 *     (T, AY)   HMM of T/AY/-    #end     (AY, end)    final
 *
 * Input labels 1 to `disambig.length` stand for the disambiguation symbols, and those above for `hmms`.
 */
export class ContextTransducer implements Matcher {
  readonly start: number;
  readonly sizeHint = 0;
  /** Each HMM read so far, as its states in the model. */
  readonly hmms = new SequenceTable();
  /** For each state, the phones that it remembers, oldest first. */
  private readonly contexts = new SequenceTable();
  /** Every label that a state can write. */
  private readonly alphabet: number[];
  private readonly disambigInput: Int32Array;
  private readonly inputKey: Int32Array;
  /** Caches each arc's input label by its state and phone. Phones that are alike as right contexts share an entry. */
  private readonly inputs = new PairMap();
  /** Numbers the contexts without their oldest phone. (T, AY) and (M, AY) share their `successors`, under (AY). */
  private readonly recent = new SequenceTable();
  private readonly recentOf = new IntList();
  private readonly successors = new PairMap();
  /** For each state, how many places of its context lie past the end. */
  private readonly numPastEnd = new IntList();
  private readonly rightWidth: number;
  private readonly window: Int32Array;
  private readonly result = Arcs.withCapacity();

  /** `endSymbol` must follow the last phone if the model looks to the right. */
  constructor(
    readonly model: AcousticModel,
    readonly disambig: number[],
    private readonly endSymbol: number,
    readonly semiring: Semiring,
  ) {
    this.rightWidth = rightContextWidth(model);
    const phones = [...model.phones].map(([, label]) => label).filter((label) => label !== EPSILON);
    const ending = this.rightWidth > 0 ? [endSymbol] : [];
    this.alphabet = [...phones, ...disambig, ...ending].sort((a, b) => a - b);
    this.disambigInput = new Int32Array(Math.max(endSymbol, ...this.alphabet.slice(-1)) + 1);
    for (const [index, label] of disambig.entries()) this.disambigInput[label] = index + 1;
    this.inputKey = this.disambigInput.map((_, label) => label);
    if (this.rightWidth > 0) for (const phone of phones) this.inputKey[phone] = model.asRightContext[phone];
    this.window = new Int32Array(model.contextWidth);
    this.start = this.stateOf(this.window.subarray(1), 0);
  }

  get numStates(): number {
    return this.contexts.size;
  }

  /** One more than the highest label that it writes. */
  get numLabels(): number {
    return this.disambigInput.length;
  }

  /** Whether the utterance has ended with phones still in the window. Such a state has one arc, which writes nothing. */
  isFlushing(state: number): boolean {
    const numPastEnd = this.numPastEnd.values[state];
    return numPastEnd > 0 && numPastEnd < this.rightWidth;
  }

  /** Phones that the model cannot tell apart as right contexts have the same key: the first such phone. */
  keyOf(label: number): number {
    return this.inputKey[label];
  }

  /** The number of the state's context without its oldest phone. It decides where each phone leads. */
  futureOf(state: number): number {
    return this.recentOf.values[state];
  }

  final(state: number): number {
    return this.numPastEnd.values[state] === this.rightWidth ? this.semiring.one : this.semiring.zero;
  }

  numWriting(state: number): number {
    return this.numPastEnd.values[state] === 0 ? this.alphabet.length : 0;
  }

  arcs(state: number): Arcs {
    this.result.clear();
    this.addArc(state, EPSILON);
    for (const label of this.alphabet) this.addArc(state, label);
    return this.result;
  }

  match(state: number, label: number): Arcs {
    this.result.clear();
    this.addArc(state, label);
    return this.result;
  }

  private addArc(state: number, label: number): void {
    // After the end symbol nothing more is written, but HMMs are read until the window is empty.
    const exists = label === EPSILON ? this.isFlushing(state) : this.numPastEnd.values[state] === 0;
    if (!exists) return;
    const { one } = this.semiring;
    if (this.disambigInput[label] !== 0) {
      this.result.add(this.disambigInput[label], label, one, state);
      return;
    }
    const input = this.inputs.get(state, this.inputKey[label]);
    const next = this.successors.get(this.recentOf.values[state], label);
    if (input === ABSENT || next === ABSENT) this.compute(state, label);
    else this.result.add(input, label, one, next);
  }

  private compute(state: number, label: number): void {
    const { window, model } = this;
    const last = window.length - 1;
    const hasEnded = label === EPSILON || label === this.endSymbol;
    const numPastEnd = this.numPastEnd.values[state] + (hasEnded ? 1 : 0);
    for (let i = 0; i < last; i++) window[i] = Math.max(this.contexts.item(state, i), 0);
    window[last] = hasEnded ? 0 : label;
    const isSpoken = window[model.centre] !== 0;
    const input = isSpoken ? this.disambig.length + 1 + this.hmms.intern(model.hmmFor(window)) : EPSILON;
    this.inputs.getOrSet(state, this.inputKey[label], input);

    let next = this.successors.get(this.recentOf.values[state], label);
    if (next === ABSENT) {
      window[model.centre] = model.asLeftContext[window[model.centre]];
      window.fill(PAST_END, window.length - numPastEnd);
      next = this.stateOf(window.subarray(1), numPastEnd);
      this.successors.getOrSet(this.recentOf.values[state], label, next);
    }
    this.result.add(input, label, this.semiring.one, next);
  }

  private stateOf(context: Int32Array, numPastEnd: number): number {
    const state = this.contexts.intern(context);
    if (state === this.numPastEnd.length) {
      this.numPastEnd.push(numPastEnd);
      this.recentOf.push(this.recent.intern(context.subarray(1)));
    }
    return state;
  }
}

export function rightContextWidth(model: AcousticModel): number {
  return model.contextWidth - 1 - model.centre;
}
