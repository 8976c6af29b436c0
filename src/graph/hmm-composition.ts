import { EPSILON } from '../fst/fst.js';
import type { ImplicitArcs } from '../fst/implicit-fst.js';
import type { BulkFst, Expansion } from '../fst/ops/parallel/bulk-fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { accumulate, asWords, warm } from '../support/arrays.js';
import { ABSENT } from '../support/hash.js';
import { type ContextTable, inputOf, successorOf } from './context-table.js';

/** Whether a state of H̃ and a state of C̃ fit together in the 31 bits of a tag, as `composeHmms` requires. */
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
export function composeHmms(H: PackedFst, C: ContextTable, PG: PackedFst): BulkFst {
  const hmmBits = bitsFor(H.numStates);
  const hmmMask = (1 << hmmBits) - 1;
  const firstWriting = indexByOutput(H);

  /** Takes the arc of C̃ that writes `phone`, if there is one, and each first transition of the HMM that it reads. */
  const enterHmm = (
    context: number,
    phone: number,
    word: number,
    cost: number,
    state: number,
    into: ImplicitArcs,
  ): void => {
    const hmm = inputOf(C, context, phone);
    if (hmm === ABSENT) return;
    const tag = successorOf(C, context, phone) << hmmBits;
    if (hmm === EPSILON) into.add(EPSILON, word, cost, state, tag | H.start);
    else
      for (let arc = firstWriting[hmm]; arc < firstWriting[hmm + 1]; arc++)
        into.add(H.input[arc], word, H.weight[arc] + cost, state, tag | H.next[arc]);
  };

  const expandBetweenHmms = (state: number, context: number, into: ImplicitArcs): void => {
    const { firstArc, input, output, weight, next } = PG;
    if (C.isFlushing[context]) enterHmm(context, C.flush, EPSILON, 0, state, into);
    else
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++)
        enterHmm(context, input[arc], output[arc], weight[arc], next[arc], into);
  };

  const expandAll = (
    states: Int32Array,
    tags: Int32Array,
    begin: number,
    end: number,
    into: Expansion,
  ): void => {
    into.reserveStates(end - begin);
    for (let i = begin; i < end; i++) {
      const state = states[i];
      const tag = tags[i];
      const hmmState = tag & hmmMask;
      if (hmmState === H.start) {
        expandBetweenHmms(state, tag >> hmmBits, into.arcs);
        into.endState(C.isFinal[tag >> hmmBits] ? PG.finalWeight[state] : Infinity);
      } else {
        for (let arc = H.firstArc[hmmState]; arc < H.firstArc[hmmState + 1]; arc++)
          into.arcs.add(H.input[arc], EPSILON, H.weight[arc], state, tag - hmmState + H.next[arc]);
        into.endState(Infinity);
      }
    }
  };

  const warmStates = (begin: number, end: number): void => {
    const { firstArc, input, output, weight, next } = PG;
    warm(firstArc, begin, end);
    for (const column of [input, output, asWords(weight), next]) warm(column, firstArc[begin], firstArc[end]);
  };

  return {
    semiring: PG.semiring,
    start: { base: PG.start, tag: (C.start << hmmBits) | H.start },
    expandAll,
    warm: warmStates,
  };
}

/** Indexes the arcs of H̃'s start state: those that write label `l` are `[result[l], result[l + 1])`. */
function indexByOutput(H: PackedFst): Int32Array {
  const { output, begin, end } = H.arcs(H.start);
  const firstWriting = new Int32Array((end > begin ? output[end - 1] : 0) + 2);
  firstWriting[0] = begin;
  for (let arc = begin; arc < end; arc++) firstWriting[output[arc] + 1]++;
  accumulate(firstWriting);
  return firstWriting;
}
