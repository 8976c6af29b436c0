import { EPSILON } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { allocate, grown, IntList } from '../support/arrays.js';
import { PairMap } from '../support/pair-map.js';
import type { HmmState } from './acoustic-model.js';
import { leavingProbability } from './hmm.js';
import { LoopedFst, type LoopPlan, NO_LOOP } from './looped-fst.js';

/**
 * Adds the self-loops of `hmmStates`, and replaces each input label `l` by `newLabel[l]`. As in Kaldi's
 * "reordered" graphs a loop comes after the transition out of its HMM state, on the state which that enters. So
 * three frames in an HMM state with the exit `a` and the loop `A` read `a A A`, and not `A A a`.
 *
 * A state is split if transitions of different HMM states enter it, since it can have only one loop:
 *
 *     before       after
 *     1 ─a→ 3      1 ─a→ 3′ ─ε→ 3     3′ has the loop A
 *     2 ─b→ 3      2 ─b→ 3″ ─ε→ 3     3″ has the loop B
 *
 * If state 3 has only one arc, it keeps one of the loops, and the other part gets a copy of that arc in place of
 * the ε-arc. A loop of probability p costs `scale` × -ln p, and leaving it `scale` × -ln(1 - p).
 *
 * The result takes over the columns of `fst`. O(V + E).
 */
export function addSelfLoopsInPlace(
  fst: PackedFst,
  hmmStates: readonly HmmState[],
  scale: number,
  newLabel: Int32Array,
): LoopedFst {
  const { loops, loopAfter } = listLoops(hmmStates, scale, newLabel);
  const ownLoop = chooseOwnLoops(fst, loopAfter);
  const { partState, partLoop } = splitStates(fst, loopAfter, ownLoop);
  const { start, finalWeight, firstArc, input, output, weight, next } = fst;
  const graph = { start, finalWeight, firstArc, input, output, weight, next };
  return new LoopedFst({
    graph,
    newLabel,
    loops,
    ownLoop,
    partState,
    partLoop,
    numArcs: countArcs(fst, ownLoop, partState),
  });
}

/** The distinct loops, and for each transition's label the loop that follows it. */
function listLoops(
  hmmStates: readonly HmmState[],
  scale: number,
  newLabel: Int32Array,
): { loops: LoopPlan['loops']; loopAfter: Int32Array } {
  const loopAfter = new Int32Array(newLabel.length);
  const [label, stayCost, leaveCost] = [[EPSILON], [0], [0]];
  const withLabel: number[][] = [];
  for (const state of hmmStates) {
    if (!state.loop) continue;
    const [ownLabel, cost] = [newLabel[state.loop.label], 0 - scale * Math.log(state.loop.probability)];
    withLabel[ownLabel] ??= [];
    let loop = withLabel[ownLabel].find((known) => stayCost[known] === cost);
    if (loop === undefined) {
      loop = label.push(ownLabel) - 1;
      stayCost.push(cost);
      leaveCost.push(0 - scale * Math.log(leavingProbability(state)));
      withLabel[ownLabel].push(loop);
    }
    for (const exit of state.exits) loopAfter[exit.label] = loop;
  }
  return {
    loops: {
      label: new Int32Array(label),
      stayCost: new Float64Array(stayCost),
      leaveCost: new Float64Array(leaveCost),
    },
    loopAfter,
  };
}

/** The loop that each state keeps for itself. One that parts defer to, or that is entered loopless, has none. */
function chooseOwnLoops(fst: PackedFst, loopAfter: Int32Array): Int32Array {
  const { input, next } = fst;
  const ownLoop = allocate(Int32Array, fst.numStates, true);
  for (let arc = 0; arc < next.length; arc++) ownLoop[next[arc]] = loopAfter[input[arc]];
  ownLoop[fst.start] = NO_LOOP;
  for (const arc of strayArcs(fst, loopAfter, ownLoop)) {
    if (loopAfter[input[arc]] === NO_LOOP || fst.outDegree(next[arc]) > 1) ownLoop[next[arc]] = NO_LOOP;
  }
  return ownLoop;
}

/** Points each arc whose loop is not its target's own at a part of the target. */
function splitStates(
  fst: PackedFst,
  loopAfter: Int32Array,
  ownLoop: Int32Array,
): Pick<LoopPlan, 'partState' | 'partLoop'> {
  const { input, next } = fst;
  const strays = strayArcs(fst, loopAfter, ownLoop);
  const parts = new PairMap(strays.length / 4);
  const [partState, partLoop] = [new IntList(), new IntList()];
  for (let i = 0; i < strays.length; i++) {
    const arc = strays[i];
    const loop = loopAfter[input[arc]];
    const part = parts.intern(next[arc], loop);
    if (part === partState.length) {
      partState.push(next[arc]);
      partLoop.push(loop);
    }
    next[arc] = fst.numStates + part;
  }
  return { partState: partState.view(), partLoop: partLoop.view() };
}

/** The arcs whose loop is not their target's own. The scan does not branch on them, so cache misses overlap. */
function strayArcs({ input, next }: PackedFst, loopAfter: Int32Array, ownLoop: Int32Array): Int32Array {
  let strays = new Int32Array(next.length >> 2);
  let count = 0;
  for (let arc = 0; arc < next.length; arc++) {
    if (count === strays.length) strays = grown(strays, count + 1);
    strays[count] = arc;
    count += +(ownLoop[next[arc]] !== loopAfter[input[arc]]);
  }
  return strays.subarray(0, count);
}

function countArcs(fst: PackedFst, ownLoop: Int32Array, partState: Int32Array): number {
  let count = fst.numArcs + partState.length;
  for (let state = 0; state < ownLoop.length; state++) count += +(ownLoop[state] !== NO_LOOP);
  for (let part = 0; part < partState.length; part++) count += Math.min(fst.outDegree(partState[part]), 1);
  return count;
}
