import { Arcs } from '../fst/arcs.js';
import { EPSILON, NO_STATE } from '../fst/fst.js';
import { PackedFst } from '../fst/packed-fst.js';
import { TROPICAL } from '../fst/semiring.js';
import type { SharedFst } from '../fst/shared-fst.js';
import { allocate } from '../support/arrays.js';
import { inSlices, ScratchList } from '../support/scratch.js';
import type { Ranges } from '../threads/ranges.js';

export const NO_LOOP = 0;

/**
 * A graph and where its self-loops go, as plain data that threads can share. The largest machine of a build is thus
 * never stored: any slice of it can be made from this.
 *
 * Its states are the parts of the loopless graph's states. A state's parts lie side by side, in the order of their
 * loops, so a decoder that crosses a part's ε-arc stays in the same stretch of memory.
 */
export interface LoopedGraph {
  loopless: SharedFst;
  /** For each of the loopless graph's input labels: the label that the decoder expects, and the loop that follows. */
  newLabel: Int32Array;
  loopAfter: Int32Array;
  /** For each of the distinct loops, which are numbered from 1. */
  loops: { label: Int32Array; stayCost: Float64Array; leaveCost: Float64Array };
  /** The parts of state `s` are `[firstPart[s], firstPart[s + 1])`. */
  firstPart: Int32Array;
  loopOf: Uint16Array | Int32Array;
  /** Ranges of the loopless graph's states, and how many arcs come before each. */
  ranges: Ranges;
  firstArcs: number[];
  start: number;
  numStates: number;
  numArcs: number;
}

/** Makes pieces of a `LoopedGraph` in the same memory, one after another. */
export class PartPacker {
  /** The last piece lies at the front of this. Its targets are numbered as in the whole graph. */
  readonly piece: PackedFst;
  /** The part that each arc of a slice enters. */
  private readonly targets = new ScratchList();
  private numParts = 0;
  private numArcs = 0;

  /** No piece may have more states or arcs than these. */
  constructor(
    private readonly graph: LoopedGraph,
    maxStates: number,
    maxArcs: number,
  ) {
    const { input, output, weight, next } = Arcs.withCapacity(maxArcs);
    const [finalWeight, firstArc] = [allocate(Float32Array, maxStates), allocate(Int32Array, maxStates + 1)];
    this.piece = new PackedFst({
      semiring: TROPICAL,
      start: NO_STATE,
      finalWeight,
      firstArc,
      input,
      output,
      weight,
      next,
    });
  }

  /** Packs the parts of the loopless states `[begin, end)`, and returns how many they are. */
  pack(begin: number, end: number): number {
    this.numParts = this.numArcs = 0;
    this.addAll(begin, end);
    return this.numParts;
  }

  private readonly addAll = inSlices((begin, end) => {
    const { firstArc } = this.graph.loopless;
    this.findTargets(firstArc[begin], firstArc[end]);
    this.addParts(begin, end);
  });

  /** The targets lie all over memory, so each look-up has a loop in which its misses overlap. */
  private readonly findTargets = (begin: number, end: number): void => {
    const { input, next } = this.graph.loopless;
    const { firstPart, loopOf, loopAfter } = this.graph;
    this.targets.resize(end - begin);
    const targets = this.targets.values;
    for (let arc = begin; arc < end; arc++) targets[arc - begin] = firstPart[next[arc]];
    for (let arc = begin; arc < end; arc++)
      targets[arc - begin] += +(loopOf[targets[arc - begin]] < loopAfter[input[arc]]);
    for (let arc = begin; arc < end; arc++)
      while (loopOf[targets[arc - begin]] < loopAfter[input[arc]]) targets[arc - begin]++;
  };

  private readonly addParts = (begin: number, end: number): void => {
    const { firstArc, finalWeight, input, output, weight } = this.graph.loopless;
    const { newLabel, firstPart, loopOf } = this.graph;
    const { label, stayCost, leaveCost } = this.graph.loops;
    const targets = this.targets.values;
    const firstOfSlice = firstArc[begin];
    for (let state = begin; state < end; state++) {
      const first = firstPart[state];
      const defers = loopOf[first] === NO_LOOP && firstArc[state + 1] - firstArc[state] > 1;
      for (let part = first; part < firstPart[state + 1]; part++) {
        const loop = loopOf[part];
        const hasArcs = part === first || !defers;
        if (!hasArcs) this.addArc(EPSILON, EPSILON, leaveCost[loop], first);
        for (let arc = firstArc[state]; hasArcs && arc < firstArc[state + 1]; arc++)
          this.addArc(
            newLabel[input[arc]],
            output[arc],
            weight[arc] + leaveCost[loop],
            targets[arc - firstOfSlice],
          );
        if (loop !== NO_LOOP) this.addArc(label[loop], EPSILON, stayCost[loop], part);
        this.piece.finalWeight[this.numParts++] = hasArcs ? finalWeight[state] + leaveCost[loop] : Infinity;
        this.piece.firstArc[this.numParts] = this.numArcs;
      }
    }
  };

  private addArc(input: number, output: number, weight: number, next: number): void {
    const { piece } = this;
    const arc = this.numArcs++;
    piece.input[arc] = input;
    piece.output[arc] = output;
    piece.weight[arc] = weight;
    piece.next[arc] = next;
  }
}

/** The whole graph as a stored machine. */
export function storeLooped(graph: LoopedGraph): PackedFst {
  const packer = new PartPacker(graph, graph.numStates, graph.numArcs);
  packer.pack(0, graph.ranges.size);
  return packer.piece.with({ start: graph.start });
}
