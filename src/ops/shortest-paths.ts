import { FstBuilder } from '../fst/builder.js';
import { EPSILON, NO_STATE } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { costOf } from '../fst/semiring.js';
import { IntList } from '../support/arrays.js';
import { Heap } from '../support/heap.js';
import { distancesToFinal } from './shortest-distance.js';

/** One path from the start to a final state. Its labels leave out ε. */
export interface Path {
  input: number[];
  output: number[];
  weight: number;
}

/** The `count` best paths, best first. The semiring must have a best path, as the tropical one does. */
export function bestPaths(fst: PackedFst, count = 1): Path[] {
  return bestArcSequences(fst, count).map(({ arcs, weight }) => {
    const labels = (column: Int32Array): number[] =>
      arcs.map((arc) => column[arc]).filter((label) => label !== EPSILON);
    return { input: labels(fst.input), output: labels(fst.output), weight };
  });
}

/** The same paths as a machine. Several fan out from the start by ε-arcs. */
export function shortestPath(fst: PackedFst, count = 1): PackedFst {
  const builder = new FstBuilder(fst.semiring);
  for (const { arcs } of bestArcSequences(fst, count)) {
    if (builder.start === NO_STATE) builder.start = builder.addState();
    let state = count > 1 ? builder.addState() : builder.start;
    if (count > 1) builder.addArc(builder.start, EPSILON, EPSILON, fst.semiring.one, state);
    for (const arc of arcs) {
      const next = builder.addState();
      builder.addArc(state, fst.input[arc], fst.output[arc], fst.weight[arc], next);
      state = next;
    }
    builder.setFinal(state, fst.final(arcs.length > 0 ? fst.next[arcs[arcs.length - 1]] : fst.start));
  }
  return builder.build();
}

const ENDED = -1;

/**
 * A* search over path prefixes with exact distances to the end, leaving each state at most `count` times, after
 * Mohri and Riley. A shortest distance, and then O(log) for each arc beside the paths found.
 */
function bestArcSequences(fst: PackedFst, count: number): { arcs: number[]; weight: number }[] {
  const { semiring, firstArc, next } = fst;
  const cost = costOf(semiring, 'a best path');
  const found: { arcs: number[]; weight: number }[] = [];
  if (fst.start === NO_STATE) return found;
  const remaining = distancesToFinal(fst, 0);
  const timesLeft = new Int32Array(fst.numStates);
  // Each prefix is the one before it and a last arc, or `ENDED`. Prefix 0 is empty.
  const [before, lastArc] = [new IntList(), new IntList()];
  const weights: number[] = [];
  const open = new Heap();
  const offer = (prefix: number, arc: number, weight: number, ahead: number): void => {
    if (semiring.times(weight, ahead) === semiring.zero) return;
    open.push(before.length, cost(semiring.times(weight, ahead)));
    before.push(prefix);
    lastArc.push(arc);
    weights.push(weight);
  };

  for (offer(0, 0, semiring.one, remaining[fst.start]); open.size > 0 && found.length < count; ) {
    const prefix = open.pop();
    if (lastArc.values[prefix] === ENDED) {
      const arcs: number[] = [];
      for (let at = before.values[prefix]; at !== 0; at = before.values[at]) arcs.push(lastArc.values[at]);
      found.push({ arcs: arcs.reverse(), weight: weights[prefix] });
      continue;
    }
    const state = prefix === 0 ? fst.start : next[lastArc.values[prefix]];
    if (timesLeft[state]++ >= count) continue;
    offer(prefix, ENDED, semiring.times(weights[prefix], fst.final(state)), semiring.one);
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      offer(prefix, arc, semiring.times(weights[prefix], fst.weight[arc]), remaining[next[arc]]);
    }
  }
  return found;
}
