import { allocate, grown } from '../support/arrays.js';
import { Arcs } from './arcs.js';
import type { Fst } from './fst.js';
import { PackedFst } from './packed-fst.js';
import type { Semiring } from './semiring.js';

/** Packs a machine state by state: the arcs of state 0, `endState`, the arcs of state 1, and so on. */
export class FstPacker {
  numStates = 0;
  private finalWeight: Float32Array;
  private firstArc: Int32Array;
  private arcs: Arcs;

  constructor(
    private readonly semiring: Semiring,
    stateCapacity = 16,
    arcCapacity = stateCapacity,
    isShared = false,
  ) {
    this.finalWeight = allocate(Float32Array, stateCapacity, isShared);
    this.firstArc = allocate(Int32Array, stateCapacity + 1, isShared);
    this.arcs = Arcs.withCapacity(arcCapacity, isShared);
  }

  /** A packer that overwrites `fst`, for a pass that never writes ahead of where it reads. */
  static over(fst: PackedFst): FstPacker {
    const packer = new FstPacker(fst.semiring, 0);
    packer.finalWeight = fst.finalWeight;
    packer.firstArc = fst.firstArc;
    packer.arcs = new Arcs(fst.input, fst.output, fst.weight, fst.next);
    return packer;
  }

  /** Starts again on the same memory, which overwrites the machine that `finish` gave. */
  clear(): void {
    this.numStates = 0;
    this.arcs.clear();
  }

  addArc(input: number, output: number, weight: number, next: number): void {
    this.arcs.add(input, output, weight, next);
  }

  get numArcs(): number {
    return this.arcs.end;
  }

  /** Changes where an arc already added leads. */
  redirect(arc: number, next: number): void {
    this.arcs.next[arc] = next;
  }

  endState(finalWeight: number): void {
    const state = this.numStates++;
    if (state === this.finalWeight.length) {
      this.finalWeight = grown(this.finalWeight, state + 1);
      this.firstArc = grown(this.firstArc, this.finalWeight.length + 1);
    }
    this.finalWeight[state] = finalWeight;
    this.firstArc[state + 1] = this.arcs.end;
  }

  /** Packs the state `state` of `fst` as the next state. */
  copyState(fst: Fst, state: number): void {
    this.copyArcs(fst, state);
    this.endState(fst.final(state));
  }

  copyArcs(fst: Fst, state: number): void {
    const { input, output, weight, next, begin, end } = fst.arcs(state);
    for (let arc = begin; arc < end; arc++) this.arcs.add(input[arc], output[arc], weight[arc], next[arc]);
  }

  finish(start: number): PackedFst {
    const { input, output, weight, next, end } = this.arcs;
    return new PackedFst({
      semiring: this.semiring,
      start,
      finalWeight: this.finalWeight.subarray(0, this.numStates),
      firstArc: this.firstArc.subarray(0, this.numStates + 1),
      input: input.subarray(0, end),
      output: output.subarray(0, end),
      weight: weight.subarray(0, end),
      next: next.subarray(0, end),
    });
  }
}
