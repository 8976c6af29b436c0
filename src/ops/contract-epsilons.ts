import { EPSILON, NO_STATE } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { FstPacker } from '../fst/packer.js';
import { IntList } from '../support/arrays.js';
import { renameTargetsInPlace } from './renumber.js';

/**
 * Removes the ε-input arcs that can go without adding any arc, where full ε-removal could multiply them. A state
 * that only one such arc enters is absorbed into the arc's source, and a state with a single way out is bypassed
 * when the two arcs' labels fit on one. `fst` must be trim, and so is the result. O(V + E) when chains of ε are
 * short. `isShared` puts the result in memory that other threads can read.
 *
 *     absorbed:  0 -ε:ε-> 1, 1 -a:x-> 2, 1 -b:y-> 3   becomes   0 -a:x-> 2, 0 -b:y-> 3
 *     bypassed:  0 -a:ε-> 1, 4 -b:ε-> 1, 1 -ε:x-> 2   becomes   0 -a:x-> 2, 4 -b:x-> 2
 *
 * A back-off state has many arcs in and many out, so it stays. Pick this to shrink a machine that may keep some
 * ε-arcs, `removeEpsilons` when no ε:ε arc may stay, and `foldEpsilons` when ε-input arcs must go.
 */
export function contractEpsilons(fst: PackedFst, isShared = false): PackedFst {
  return fst.start === NO_STATE ? fst : new Contraction(fst, isShared).run();
}

/** Facts about a state, kept in one byte so that an arc can decide without a look at the state's own arcs. */
const ENTERED = 1;
const ENTERED_AGAIN = 2;
const FINAL = 4;
const ONE_EXIT = 8;
const READS = 16;
const WRITES = 32;
const KEPT = 64;

class Contraction {
  private readonly facts: Uint8Array;
  private readonly packer: FstPacker;
  /** States are copied in order. One that turns out to be kept after its turn has passed waits in `due`. */
  private turn = 0;
  private readonly due = new IntList();
  /** Triples of the weight and the output on the way to an absorbed state, and that state. */
  private readonly absorbed: number[] = [];

  constructor(
    private readonly fst: PackedFst,
    isShared: boolean,
  ) {
    this.facts = gatherFacts(fst);
    this.packer = new FstPacker(fst.semiring, fst.numStates, fst.numArcs, isShared);
  }

  run(): PackedFst {
    const { fst, facts, due, packer } = this;
    const newState = new Int32Array(fst.numStates);
    for (this.keep(fst.start); this.turn < fst.numStates; this.turn++) {
      if (facts[this.turn] & KEPT) due.push(this.turn);
      while (due.length > 0) {
        const state = due.pop();
        newState[state] = packer.numStates;
        this.copyState(state);
      }
    }
    return renameTargetsInPlace(packer.finish(newState[fst.start]), newState);
  }

  private keep(state: number): void {
    if (state < this.turn && !(this.facts[state] & KEPT)) this.due.push(state);
    this.facts[state] |= KEPT;
  }

  private copyState(state: number): void {
    const { fst, absorbed } = this;
    this.copyArcs(state, EPSILON, fst.semiring.one);
    while (absorbed.length > 0)
      this.copyArcs(absorbed.pop() as number, absorbed.pop() as number, absorbed.pop() as number);
    this.packer.endState(fst.final(state));
  }

  private copyArcs(state: number, outputBefore: number, weightBefore: number): void {
    const { semiring, firstArc, input, output, weight, next } = this.fst;
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      let read = input[arc];
      let written = outputBefore || output[arc];
      let total = semiring.times(weightBefore, weight[arc]);
      let to = next[arc];
      if (this.canAbsorb(to, read, written)) {
        this.absorbed.push(total, written, to);
        continue;
      }
      while (this.canBypass(to, read, written)) {
        const onward = firstArc[to];
        read ||= input[onward];
        written ||= output[onward];
        total = semiring.times(total, weight[onward]);
        to = next[onward];
      }
      this.keep(to);
      this.packer.addArc(read, written, total, to);
    }
  }

  private canAbsorb(state: number, read: number, written: number): boolean {
    return (
      read === EPSILON &&
      (this.facts[state] & (ENTERED_AGAIN | FINAL | (written === EPSILON ? 0 : WRITES))) === 0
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

function gatherFacts(fst: PackedFst): Uint8Array {
  const { firstArc, input, output, next, numStates } = fst;
  const facts = new Uint8Array(numStates);
  facts[fst.start] = ENTERED_AGAIN;
  for (let arc = 0; arc < next.length; arc++)
    facts[next[arc]] |= ENTERED | ((facts[next[arc]] & ENTERED) << 1);
  for (let state = 0; state < numStates; state++) {
    let own = (fst.isFinal(state) ? FINAL : 0) | (fst.outDegree(state) === 1 ? ONE_EXIT : 0);
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      own |= (input[arc] === EPSILON ? 0 : READS) | (output[arc] === EPSILON ? 0 : WRITES);
    }
    facts[state] |= own;
  }
  return facts;
}
