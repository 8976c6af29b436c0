import { EPSILON } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { FstPacker } from '../fst/packer.js';
import { TROPICAL } from '../fst/semiring.js';
import type { SharedFst } from '../fst/shared-fst.js';
import { IntList, warmAt } from '../support/arrays.js';
import type { Ranges } from '../support/ranges.js';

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
  loopOf: Int32Array;
  /** Ranges of the loopless graph's states, and how many arcs come before each. */
  ranges: Ranges;
  firstArcs: number[];
  start: number;
  numStates: number;
  numArcs: number;
}

/** Packs the parts of the states `[begin, end)`. Their arcs' targets are numbered as in the whole graph. */
export function packParts(
  graph: LoopedGraph,
  begin: number,
  end: number,
  packer: FstPacker,
  scratch = new IntList(),
): void {
  const { firstArc, finalWeight, input, output, weight } = graph.loopless;
  const { newLabel, firstPart, loopOf } = graph;
  const { label, stayCost, leaveCost } = graph.loops;
  const firstOfSlice = firstArc[begin];
  findTargets(graph, firstOfSlice, firstArc[end], scratch);
  const targets = scratch.values;
  for (let state = begin; state < end; state++) {
    const first = firstPart[state];
    const defers = loopOf[first] === NO_LOOP && firstArc[state + 1] - firstArc[state] > 1;
    for (let part = first; part < firstPart[state + 1]; part++) {
      const loop = loopOf[part];
      const hasArcs = part === first || !defers;
      if (!hasArcs) packer.addArc(EPSILON, EPSILON, leaveCost[loop], first);
      for (let arc = firstArc[state]; hasArcs && arc < firstArc[state + 1]; arc++) {
        packer.addArc(
          newLabel[input[arc]],
          output[arc],
          weight[arc] + leaveCost[loop],
          targets[arc - firstOfSlice],
        );
      }
      if (loop !== NO_LOOP) packer.addArc(label[loop], EPSILON, stayCost[loop], part);
      packer.endState(hasArcs ? finalWeight[state] + leaveCost[loop] : Infinity);
    }
  }
}

/** The part that each arc enters. The targets lie all over memory, so each look-up has a loop in which its misses overlap. */
function findTargets(graph: LoopedGraph, begin: number, end: number, into: IntList): void {
  const { input, next } = graph.loopless;
  const { firstPart, loopOf, loopAfter } = graph;
  into.resize(end - begin);
  const targets = into.values;
  for (let arc = begin; arc < end; arc++) targets[arc - begin] = firstPart[next[arc]];
  warmAt(loopOf, targets, 0, end - begin);
  for (let arc = begin; arc < end; arc++) {
    const loop = loopAfter[input[arc]];
    while (loopOf[targets[arc - begin]] < loop) targets[arc - begin]++;
  }
}

/** The whole graph as a stored machine. */
export function storeLooped(graph: LoopedGraph): PackedFst {
  const packer = new FstPacker(TROPICAL, graph.numStates, graph.numArcs);
  packParts(graph, 0, graph.ranges.size, packer);
  return packer.finish(graph.start);
}
