import { type HmmState, leavingProbability } from '../acoustic/index.js';
import { EPSILON } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { share } from '../fst/shared-fst.js';
import { allocate, requireIndexable } from '../support/arrays.js';
import { mapRanges, type Ranges, rangesOf } from '../threads/ranges.js';
import type { Team } from '../threads/team.js';
import type { LoopedGraph } from './looped-graph.js';
import {
  COUNT_COPIES,
  type Entering,
  FIND_OTHER_LOOPS,
  NOTE_A_LOOP,
  NUMBER_COPIES,
  type RangeCount,
} from './split-states.js';

/**
 * Adds the self-loops of `hmmStates`, and replaces each input label `l` by `newLabel[l]`. As in Kaldi's
 * "reordered" graphs a loop comes after the transition out of its HMM state, on the state which that enters. So
 * three frames in an HMM state with the exit `a` and the loop `A` read `a A A`, and not `A A a`.
 *
 * A state is split into copies if transitions of different HMM states enter it, since it can have only one loop:
 *
 *     before       after
 *     1 ─a→ 3      1 ─a→ 3′ ─ε→ 3     3′ has the loop A
 *     2 ─b→ 3      2 ─b→ 3″ ─ε→ 3     3″ has the loop B
 *
 * Where that takes no more arcs, each copy repeats the state's arcs in place of the ε-arc. A loop of
 * probability p costs `scale` × -ln p, and leaving it `scale` × -ln(1 - p).
 *
 * The result only says where the loops go, and `fst` stays as it is. O(V + E).
 */
export async function addSelfLoops(
  team: Team,
  fst: PackedFst,
  hmmStates: readonly HmmState[],
  scale: number,
  newLabel: Int32Array,
): Promise<LoopedGraph> {
  const { loops, loopAfter } = listLoops(hmmStates, scale, newLabel);
  const loopless = share(fst);
  const ranges = rangesOf(fst.numStates, team);
  const perState = allocate(Int32Array, fst.numStates + 1, true);
  const entering = { loopless, loopAfter, oneLoop: perState };
  const counts = await countCopies(team, entering, loops.label.length, ranges);
  // A build's memory peaks here, so the counting passes' messages are freed before more is allocated.
  await team.releaseMemory?.();

  const [firstCopies, firstArcs] = [[0], [0]];
  for (const [range, { numCopies, numArcs }] of counts.entries()) {
    firstCopies.push(firstCopies[range] + numCopies);
    firstArcs.push(firstArcs[range] + numArcs);
  }
  const [numStates, numArcs] = [firstCopies[ranges.count], firstArcs[ranges.count]];
  requireIndexable(numArcs);
  const loopOf = allocate<LoopedGraph['loopOf']>(
    loops.label.length <= 2 ** 16 ? Uint16Array : Int32Array,
    numStates,
    true,
  );
  const splits = counts.map((count) => count.splits);
  await mapRanges(team, NUMBER_COPIES, { perState, splits, firstCopies, loopOf }, ranges);
  perState[fst.numStates] = numStates;
  const size = { start: perState[fst.start], numStates, numArcs };
  return { loopless, newLabel, loops, loopAfter, firstCopy: perState, loopOf, ranges, firstArcs, ...size };
}

/** This is a function of its own so that the messages in `bags` can be garbage-collected once it returns. */
async function countCopies(
  team: Team,
  entering: Entering,
  numLoops: number,
  ranges: Ranges,
): Promise<RangeCount[]> {
  await mapRanges(team, NOTE_A_LOOP, entering, ranges);
  const bags = await mapRanges(team, FIND_OTHER_LOOPS, entering, ranges);
  return mapRanges(team, COUNT_COPIES, { ...entering, bags, numLoops }, ranges);
}

/** The distinct loops, and for each transition's label the loop that follows it. */
function listLoops(
  hmmStates: readonly HmmState[],
  scale: number,
  newLabel: Int32Array,
): Pick<LoopedGraph, 'loops' | 'loopAfter'> {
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
