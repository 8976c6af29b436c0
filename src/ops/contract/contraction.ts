import { EPSILON, NO_STATE } from '../../fst/fst.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { FstPacker } from '../../fst/packer.js';
import { attach, type SharedFst } from '../../fst/shared-fst.js';
import { IntList } from '../../support/arrays.js';

/** A machine, and a byte of each kind for each of its states. All are in shared memory, and begin as 0. */
export interface Survey {
  fst: SharedFst;
  facts: Uint8Array;
  entries: Uint8Array;
  fate: Uint8Array;
}

/** Facts about a state, so that an arc can decide without a look at the state's own arcs. Only its own thread sets them. */
const FINAL = 1;
const ONE_EXIT = 2;
const READS = 4;
const WRITES = 8;
const REWRITTEN = 16;

/** How many arcs enter a state. They are counted only if one of them reads ε. */
const TO_BE_COUNTED = 1;
const ENTERED_ONCE = 2;
const ENTERED_AGAIN = 3;

/** A state's fate: whether some arc now absorbs or bypasses it, and if so whether another still enters it. */
export const UNTOUCHED = 0;
export const PASSED = 1;
export const LANDED_ON = 2;

/**
 * The passes of `contractEpsilons` over a range of states, in their order. Threads may run one pass at once on
 * different ranges: where two write to the same byte, they write the same value or use an atomic operation.
 */
export class Contraction {
  private readonly fst: PackedFst;
  private readonly facts: Uint8Array;
  private readonly entries: Uint8Array;
  private readonly fate: Uint8Array;
  /** Triples of the weight and the output on the way to an absorbed state, and that state. */
  private readonly absorbed: number[] = [];
  private readonly suspects = new IntList();

  constructor({ fst, facts, entries, fate }: Survey) {
    this.fst = attach(fst);
    this.facts = facts;
    this.entries = entries;
    this.fate = fate;
  }

  gatherFacts(begin: number, end: number): void {
    const { fst, facts, entries } = this;
    const { firstArc, input, output, next } = fst;
    for (let state = begin; state < end; state++) {
      let own = (fst.isFinal(state) ? FINAL : 0) | (fst.outDegree(state) === 1 ? ONE_EXIT : 0);
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
        if (input[arc] !== EPSILON) own |= READS;
        else if (next[arc] !== fst.start) entries[next[arc]] = TO_BE_COUNTED;
        own |= output[arc] === EPSILON ? 0 : WRITES;
      }
      facts[state] = own;
    }
  }

  countEntries(begin: number, end: number): void {
    const { entries } = this;
    const { firstArc, next } = this.fst;
    for (let arc = firstArc[begin], last = firstArc[end]; arc < last; arc++) {
      const state = next[arc];
      if (entries[state] !== TO_BE_COUNTED && entries[state] !== ENTERED_ONCE) continue;
      if (Atomics.compareExchange(entries, state, TO_BE_COUNTED, ENTERED_ONCE) !== TO_BE_COUNTED)
        entries[state] = ENTERED_AGAIN;
    }
  }

  /** The states whose arcs change, and a machine whose nth state has the new arcs of the nth of them. */
  rewrite(begin: number, end: number): { states: Int32Array; arcs: PackedFst } {
    const { fst, absorbed } = this;
    const states = new IntList();
    const packer = new FstPacker(fst.semiring);
    for (const state of this.statesThatMayChange(begin, end)) {
      if (!this.changes(state)) continue;
      states.push(state);
      this.facts[state] |= REWRITTEN;
      this.copyArcs(state, EPSILON, fst.semiring.one, packer);
      while (absorbed.length > 0)
        this.copyArcs(absorbed.pop() as number, absorbed.pop() as number, absorbed.pop() as number, packer);
      packer.endState(fst.final(state));
    }
    return { states: states.view(), arcs: packer.finish(NO_STATE) };
  }

  /** Marks the passed states that an unchanged arc of an untouched state enters. */
  findLandings(begin: number, end: number): void {
    const { facts, fate } = this;
    const { firstArc, next } = this.fst;
    for (let state = begin; state < end; state++) {
      if (fate[state] !== UNTOUCHED || facts[state] & REWRITTEN) continue;
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++)
        if (fate[next[arc]] === PASSED) fate[next[arc]] = LANDED_ON;
    }
  }

  /** Only an arc that reads ε, or enters a state whose one arc does, can change. The scan does not branch on the targets. */
  private statesThatMayChange(begin: number, end: number): Int32Array {
    const { facts, suspects } = this;
    const { firstArc, input, next } = this.fst;
    suspects.resize(firstArc[end] - firstArc[begin] + 1);
    const list = suspects.values;
    let numArcs = 0;
    for (let arc = firstArc[begin], last = firstArc[end]; arc < last; arc++) {
      list[numArcs] = arc;
      numArcs += +(input[arc] === EPSILON) | +((facts[next[arc]] & (ONE_EXIT | READS)) === ONE_EXIT);
    }
    let numStates = 0;
    for (let i = 0, state = begin - 1; i < numArcs; i++) {
      if (list[i] < firstArc[state + 1]) continue;
      while (firstArc[state + 1] <= list[i]) state++;
      list[numStates++] = state;
    }
    return list.subarray(0, numStates);
  }

  private changes(state: number): boolean {
    const { firstArc, input, output, next } = this.fst;
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      const to = next[arc];
      if (this.canAbsorb(to, input[arc], output[arc]) || this.canBypass(to, input[arc], output[arc]))
        return true;
    }
    return false;
  }

  private copyArcs(state: number, outputBefore: number, weightBefore: number, into: FstPacker): void {
    const { semiring, firstArc, input, output, weight, next } = this.fst;
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      let read = input[arc];
      let written = outputBefore || output[arc];
      let total = semiring.times(weightBefore, weight[arc]);
      let to = next[arc];
      if (this.canAbsorb(to, read, written)) {
        this.fate[to] = PASSED;
        this.absorbed.push(total, written, to);
        continue;
      }
      while (this.canBypass(to, read, written)) {
        const onward = firstArc[to];
        this.fate[to] = PASSED;
        read ||= input[onward];
        written ||= output[onward];
        total = semiring.times(total, weight[onward]);
        to = next[onward];
      }
      into.addArc(read, written, total, to);
    }
  }

  private canAbsorb(state: number, read: number, written: number): boolean {
    return (
      read === EPSILON &&
      this.entries[state] === ENTERED_ONCE &&
      (this.facts[state] & (FINAL | (written === EPSILON ? 0 : WRITES))) === 0
    );
  }

  private canBypass(state: number, read: number, written: number): boolean {
    const obstacles = FINAL | (read === EPSILON ? 0 : READS) | (written === EPSILON ? 0 : WRITES);
    if ((this.facts[state] & (ONE_EXIT | obstacles)) !== ONE_EXIT) return false;
    // Going round a state that absorbs its successor would leave two copies of the successor's arcs.
    const { firstArc, input, output, next } = this.fst;
    const onward = firstArc[state];
    return !this.canAbsorb(next[onward], input[onward], output[onward]);
  }
}
