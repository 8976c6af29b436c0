import { EPSILON } from '../fst/fst.js';
import type { ImplicitArcs, ImplicitFst } from '../fst/implicit-fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import type { Semiring } from '../fst/semiring.js';
import { accumulate, asWords, warm } from '../support/arrays.js';
import type { ContextTable } from './contexts-in-use.js';

/** Whether a state of each can be packed into one tag. */
export function fitInTag(H: PackedFst, C: ContextTable): boolean {
  return bitsFor(H.numStates) + bitsFor(C.numStates) < 32;
}

function bitsFor(count: number): number {
  return 32 - Math.clz32(count);
}

/**
 * H̃ ∘ C̃ ∘ PG in one step, so that C̃ ∘ PG is never stored. A state's base is its state in PG, and its tag packs its
 * states in C̃ and H̃. Weights must be costs, and H̃ must be sorted by output. A state costs O(1) for each of its arcs.
 *
 * No ε-filter is needed, since the three take turns. Between HMMs, an arc of PG gives C̃ a phone, C̃ gives H̃ an HMM, and
 * H̃ takes that HMM's first transition. Inside an HMM only H̃ moves.
 */
export class HmmComposition implements ImplicitFst {
  readonly semiring: Semiring;
  readonly start: ImplicitFst['start'];
  readonly sizeHint: number;
  readonly basesHint: number;
  private readonly hmmBits: number;
  /** The arcs on which H̃'s start writes label `l` are `[firstWriting[l], firstWriting[l + 1])`. */
  private readonly firstWriting: Int32Array;

  constructor(
    private readonly H: PackedFst,
    private readonly C: ContextTable,
    private readonly PG: PackedFst,
  ) {
    this.semiring = PG.semiring;
    this.sizeHint = 2 * PG.numArcs;
    this.basesHint = PG.numStates;
    this.hmmBits = bitsFor(H.numStates);
    this.start = { base: PG.start, tag: (C.start << this.hmmBits) | H.start };
    const { output, begin, end } = H.arcs(H.start);
    this.firstWriting = new Int32Array((end > begin ? output[end - 1] : 0) + 2);
    this.firstWriting[0] = begin;
    for (let arc = begin; arc < end; arc++) this.firstWriting[output[arc] + 1]++;
    accumulate(this.firstWriting);
  }

  warm(begin: number, end: number): void {
    const { firstArc, input, output, weight, next } = this.PG;
    warm(firstArc, begin, end);
    for (const column of [input, output, asWords(weight), next]) warm(column, firstArc[begin], firstArc[end]);
  }

  final(state: number, tag: number): number {
    const context = tag >> this.hmmBits;
    const isBetweenHmms = tag - (context << this.hmmBits) === this.H.start;
    return isBetweenHmms && this.C.isFinal[context] ? this.PG.finalWeight[state] : Infinity;
  }

  expand(state: number, tag: number, into: ImplicitArcs): void {
    const { H, hmmBits } = this;
    const context = tag >> hmmBits;
    const hmmState = tag - (context << hmmBits);
    if (hmmState !== H.start) {
      for (let arc = H.firstArc[hmmState]; arc < H.firstArc[hmmState + 1]; arc++)
        into.add(H.input[arc], EPSILON, H.weight[arc], state, tag - hmmState + H.next[arc]);
      return;
    }
    const row = 2 * context * this.C.numColumns;
    if (this.C.cells[row + 2 * EPSILON] !== 0) {
      this.enterHmm(row, EPSILON, 0, state, into);
      return;
    }
    const { firstArc, input, output, weight, next } = this.PG;
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      if (input[arc] === EPSILON) into.add(EPSILON, output[arc], weight[arc], next[arc], tag);
      else this.enterHmm(row + 2 * input[arc], output[arc], weight[arc], next[arc], into);
    }
  }

  /** Takes the arc of C̃ in `cell`, if there is one, and each first transition of the HMM that it reads. */
  private enterHmm(cell: number, word: number, cost: number, state: number, into: ImplicitArcs): void {
    const { H, firstWriting } = this;
    const { cells } = this.C;
    if (cells[cell] === 0) return;
    const context = (cells[cell] - 1) << this.hmmBits;
    const hmm = cells[cell + 1];
    if (hmm === EPSILON) into.add(EPSILON, word, cost, state, context | H.start);
    else
      for (let arc = firstWriting[hmm]; arc < firstWriting[hmm + 1]; arc++)
        into.add(H.input[arc], word, H.weight[arc] + cost, state, context | H.next[arc]);
  }
}
