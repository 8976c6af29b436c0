import { Arcs } from '../fst/arcs.js';
import { EPSILON, type SizedFst } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import type { Semiring } from '../fst/semiring.js';
import { IntList } from '../support/arrays.js';
import { PairMap } from '../support/pair-map.js';
import type { AcousticModel } from './acoustic-model.js';
import { leavingProbability } from './hmm.js';

const NO_LOOP = 0;

/** The distinct self-loops, numbered from 1. */
interface Loops {
  /** For each move's label, the loop that follows it. */
  after: Int32Array;
  label: number[];
  stayCost: number[];
  leaveCost: number[];
}

/**
 * Adds the HMMs' self-loops, and replaces each input label `l` by `newLabel[l]`. As in Kaldi's "reordered"
 * graphs a loop comes after the move out of its HMM state, on the state that the move enters.
 *
 * A state that moves of different HMM states enter is split. Each part has its own loop, and then an ε-arc to
 * the original, or a copy of the original's arc if it has only one. The result is computed on
 * demand, and takes over the `next` column of `fst`. O(V + E).
 */
export function addSelfLoopsInPlace(
  fst: PackedFst,
  model: AcousticModel,
  scale: number,
  newLabel: Int32Array,
): SizedFst {
  return new LoopedFst(fst, listLoops(model, scale, newLabel), newLabel);
}

class LoopedFst implements SizedFst {
  readonly semiring: Semiring;
  readonly start: number;
  readonly numStates: number;
  readonly numArcs: number;
  readonly sizeHint: number;
  private readonly ownLoop: Int32Array;
  /** The parts are numbered after the original states. */
  private readonly partState: IntList;
  private readonly partLoop: IntList;
  private readonly result = Arcs.withCapacity();

  constructor(
    private readonly fst: PackedFst,
    private readonly loops: Loops,
    private readonly newLabel: Int32Array,
  ) {
    this.semiring = fst.semiring;
    this.start = fst.start;
    this.ownLoop = chooseOwnLoops(fst, loops.after);
    this.partState = new IntList(fst.numStates);
    this.partLoop = new IntList(fst.numStates);
    this.splitStates();
    this.numStates = fst.numStates + this.partState.length;
    this.numArcs = this.countArcs();
    this.sizeHint = Math.max(this.numArcs, this.numStates);
  }

  final(id: number): number {
    const { fst, loops } = this;
    const part = id - fst.numStates;
    if (part < 0) return fst.finalWeight[id] + loops.leaveCost[this.ownLoop[id]];
    const state = this.partState.values[part];
    return fst.outDegree(state) > 1
      ? Infinity
      : fst.finalWeight[state] + loops.leaveCost[this.partLoop.values[part]];
  }

  arcs(id: number): Arcs {
    const { firstArc, input, output, weight, next, numStates } = this.fst;
    const { loops, newLabel } = this;
    const result = this.result.clear();
    const isPart = id >= numStates;
    const state = isPart ? this.partState.values[id - numStates] : id;
    const loop = isPart ? this.partLoop.values[id - numStates] : this.ownLoop[id];
    const leaveCost = loops.leaveCost[loop];
    if (isPart && this.fst.outDegree(state) > 1) {
      result.add(EPSILON, EPSILON, leaveCost, state);
    } else {
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
        result.add(newLabel[input[arc]], output[arc], weight[arc] + leaveCost, next[arc]);
      }
    }
    if (loop !== NO_LOOP) result.add(loops.label[loop], EPSILON, loops.stayCost[loop], id);
    return result;
  }

  /** Points each arc whose loop is not its target's own at a part of the target. */
  private splitStates(): void {
    const { input, next, numStates } = this.fst;
    const { partState, partLoop } = this;
    const strays = strayArcs(this.fst, this.loops.after, this.ownLoop);
    const parts = new PairMap(strays.length / 4);
    for (let i = 0; i < strays.length; i++) {
      const arc = strays[i];
      const loop = this.loops.after[input[arc]];
      const part = parts.intern(next[arc], loop);
      if (part === partState.length) {
        partState.push(next[arc]);
        partLoop.push(loop);
      }
      next[arc] = numStates + part;
    }
  }

  private countArcs(): number {
    const { fst, ownLoop, partState } = this;
    let count = fst.numArcs + partState.length;
    for (let state = 0; state < ownLoop.length; state++) count += +(ownLoop[state] !== NO_LOOP);
    for (let part = 0; part < partState.length; part++)
      count += Math.min(fst.outDegree(partState.values[part]), 1);
    return count;
  }
}

/** The arcs whose loop is not their target's own. With no branch in the loop, its cache misses overlap. */
function strayArcs({ input, next }: PackedFst, loopAfter: Int32Array, ownLoop: Int32Array): Int32Array {
  const strays = new Int32Array(next.length + 1);
  let count = 0;
  for (let arc = 0; arc < next.length; arc++) {
    strays[count] = arc;
    count += +(ownLoop[next[arc]] !== loopAfter[input[arc]]);
  }
  return strays.subarray(0, count);
}

/** The loop that each state keeps for itself. One that parts defer to, or that is entered loopless, has none. */
function chooseOwnLoops(fst: PackedFst, loopAfter: Int32Array): Int32Array {
  const { input, next } = fst;
  const ownLoop = new Int32Array(fst.numStates);
  for (let arc = 0; arc < fst.numArcs; arc++) ownLoop[next[arc]] = loopAfter[input[arc]];
  ownLoop[fst.start] = NO_LOOP;
  for (const arc of strayArcs(fst, loopAfter, ownLoop)) {
    if (loopAfter[input[arc]] === NO_LOOP || fst.outDegree(next[arc]) > 1) ownLoop[next[arc]] = NO_LOOP;
  }
  return ownLoop;
}

function listLoops(model: AcousticModel, scale: number, newLabel: Int32Array): Loops {
  const after = new Int32Array(newLabel.length);
  const loops: Loops = { after, label: [EPSILON], stayCost: [0], leaveCost: [0] };
  const known = new Map<string, number>();
  for (const state of model.states) {
    if (!state.loop) continue;
    const label = newLabel[state.loop.label];
    const key = `${label} ${state.loop.probability}`;
    if (!known.has(key)) {
      known.set(key, loops.label.push(label) - 1);
      loops.stayCost.push(0 - scale * Math.log(state.loop.probability));
      loops.leaveCost.push(0 - scale * Math.log(leavingProbability(state)));
    }
    for (const exit of state.exits) after[exit.label] = known.get(key) as number;
  }
  return loops;
}
