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
 * A graph without self-loops and a plan of where they go, as plain data that threads can share. Any piece of the
 * finished graph can be made from it, so the largest machine of a build is never stored.
 *
 * Each state of the loopless graph becomes one or more copies, which differ in their self-loop (`self-loops.ts` draws
 * them). A state's copies are numbered consecutively, in the order of their loops, so a decoder that follows the ε-arc
 * from one copy to another stays in the same stretch of memory.
 */
export interface LoopedGraph {
  loopless: SharedFst;
  /** For each of the loopless graph's input labels: the label that the decoder expects, and the loop that follows. */
  newLabel: Int32Array;
  loopAfter: Int32Array;
  /** For each of the distinct loops, which are numbered from 1. */
  loops: { label: Int32Array; stayCost: Float64Array; leaveCost: Float64Array };
  /** The copies of state `s` are `[firstCopy[s], firstCopy[s + 1])`. */
  firstCopy: Int32Array;
  /** Each copy's self-loop, or `NO_LOOP`. */
  loopOf: Uint16Array | Int32Array;
  /** Ranges of the loopless graph's states, and how many arcs come before each. */
  ranges: Ranges;
  firstArcs: number[];
  start: number;
  numStates: number;
  numArcs: number;
}

/** Makes the finished graph a piece at a time. A piece is a run of states, and overwrites the piece before it. */
export class PiecePacker {
  /** The buffer whose first states are the latest piece. Next states are numbered as in the whole graph. */
  readonly piece: PackedFst;
  /** The copy that each arc of a slice enters. */
  private readonly targets = new ScratchList();
  private numCopies = 0;
  private numArcs = 0;

  /** No piece may have more states or arcs than these. */
  constructor(
    private readonly graph: LoopedGraph,
    maxStates: number,
    maxArcs: number,
  ) {
    const { input, output, weight, next } = Arcs.withCapacity(maxArcs);
    const [finalWeight, firstArc] = [allocate(Float32Array, maxStates), allocate(Int32Array, maxStates + 1)];
    const columns = { finalWeight, firstArc, input, output, weight, next };
    this.piece = new PackedFst({ semiring: TROPICAL, start: NO_STATE, ...columns });
  }

  /** Packs the copies of the loopless states `[begin, end)`, and returns how many they are. */
  pack(begin: number, end: number): number {
    this.numCopies = this.numArcs = 0;
    this.addAll(begin, end);
    return this.numCopies;
  }

  private readonly addAll = inSlices((begin, end) => {
    const { firstArc } = this.graph.loopless;
    this.findTargets(firstArc[begin], firstArc[end]);
    this.addCopies(begin, end);
  });

  /** The targets are scattered in memory, so each look-up gets a loop of its own, in which the cache misses overlap. */
  private readonly findTargets = (begin: number, end: number): void => {
    const { input, next } = this.graph.loopless;
    const { firstCopy, loopOf, loopAfter } = this.graph;
    this.targets.resize(end - begin);
    const targets = this.targets.values;
    for (let arc = begin; arc < end; arc++) targets[arc - begin] = firstCopy[next[arc]];
    for (let arc = begin; arc < end; arc++)
      targets[arc - begin] += +(loopOf[targets[arc - begin]] < loopAfter[input[arc]]);
    for (let arc = begin; arc < end; arc++)
      while (loopOf[targets[arc - begin]] < loopAfter[input[arc]]) targets[arc - begin]++;
  };

  private readonly addCopies = (begin: number, end: number): void => {
    const { firstArc, finalWeight, input, output, weight } = this.graph.loopless;
    const { newLabel, firstCopy, loopOf } = this.graph;
    const { label, stayCost, leaveCost } = this.graph.loops;
    const targets = this.targets.values;
    const firstOfSlice = firstArc[begin];
    for (let state = begin; state < end; state++) {
      const first = firstCopy[state];
      const sharesArcs = loopOf[first] === NO_LOOP && firstArc[state + 1] - firstArc[state] > 1;
      for (let copy = first; copy < firstCopy[state + 1]; copy++) {
        const loop = loopOf[copy];
        const hasArcs = copy === first || !sharesArcs;
        if (!hasArcs) this.addArc(EPSILON, EPSILON, leaveCost[loop], first);
        for (let arc = firstArc[state]; hasArcs && arc < firstArc[state + 1]; arc++)
          this.addArc(
            newLabel[input[arc]],
            output[arc],
            weight[arc] + leaveCost[loop],
            targets[arc - firstOfSlice],
          );
        if (loop !== NO_LOOP) this.addArc(label[loop], EPSILON, stayCost[loop], copy);
        this.piece.finalWeight[this.numCopies++] = hasArcs ? finalWeight[state] + leaveCost[loop] : Infinity;
        this.piece.firstArc[this.numCopies] = this.numArcs;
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
  const packer = new PiecePacker(graph, graph.numStates, graph.numArcs);
  packer.pack(0, graph.ranges.size);
  return packer.piece.with({ start: graph.start });
}
