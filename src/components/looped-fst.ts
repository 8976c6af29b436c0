import { Arcs } from '../fst/arcs.js';
import { EPSILON, type SizedFst } from '../fst/fst.js';
import { type FstColumns, PackedFst } from '../fst/packed-fst.js';
import { TROPICAL } from '../fst/semiring.js';

export const NO_LOOP = 0;

/** Where a graph's self-loops go. It is plain data, mostly in shared memory, so that threads can share it. */
export interface LoopPlan {
  graph: Omit<FstColumns, 'semiring'>;
  /** The label that the decoder expects for each of the graph's input labels. */
  newLabel: Int32Array;
  /** For each of the distinct loops, which are numbered from 1. */
  loops: { label: Int32Array; stayCost: Float64Array; leaveCost: Float64Array };
  /** The loop of each state of the graph. */
  ownLoop: Int32Array;
  /** Parts split off from states are numbered after them. */
  partState: Int32Array;
  partLoop: Int32Array;
  numArcs: number;
}

/** A graph with its self-loops, computed on demand so that the largest machine of a build is never stored. */
export class LoopedFst implements SizedFst {
  readonly semiring = TROPICAL;
  readonly start: number;
  readonly numStates: number;
  readonly numArcs: number;
  readonly sizeHint: number;
  readonly loopless: PackedFst;
  private readonly result = Arcs.withCapacity();

  constructor(readonly plan: LoopPlan) {
    this.loopless = new PackedFst({ ...plan.graph, semiring: TROPICAL });
    this.start = plan.graph.start;
    this.numStates = this.loopless.numStates + plan.partState.length;
    this.numArcs = plan.numArcs;
    this.sizeHint = Math.max(this.numArcs, this.numStates);
  }

  final(id: number): number {
    const { loopless, plan } = this;
    const part = id - loopless.numStates;
    if (part < 0) return loopless.finalWeight[id] + plan.loops.leaveCost[plan.ownLoop[id]];
    const state = plan.partState[part];
    return loopless.outDegree(state) > 1
      ? Infinity
      : loopless.finalWeight[state] + plan.loops.leaveCost[plan.partLoop[part]];
  }

  arcs(id: number): Arcs {
    const { firstArc, input, output, weight, next, numStates } = this.loopless;
    const { loops, newLabel, ownLoop, partState, partLoop } = this.plan;
    const result = this.result.clear();
    const isPart = id >= numStates;
    const state = isPart ? partState[id - numStates] : id;
    const loop = isPart ? partLoop[id - numStates] : ownLoop[id];
    const leaveCost = loops.leaveCost[loop];
    if (isPart && this.loopless.outDegree(state) > 1) {
      result.add(EPSILON, EPSILON, leaveCost, state);
    } else {
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
        result.add(newLabel[input[arc]], output[arc], weight[arc] + leaveCost, next[arc]);
      }
    }
    if (loop !== NO_LOOP) result.add(loops.label[loop], EPSILON, loops.stayCost[loop], id);
    return result;
  }
}
