import { IntList } from '../../support/arrays.js';
import { Heap } from '../../support/heap.js';
import { type Fst, NO_STATE } from '../fst.js';
import { materialize } from '../on-demand.js';
import type { PackedFst } from '../packed-fst.js';
import { costOf } from '../semiring.js';
import { requireAcceptors } from './acceptors.js';
import { determinize } from './determinize/determinize.js';
import { type ArcPath, fstOfPaths, type Path, pathOf } from './paths.js';
import { removeEpsilons } from './remove-epsilons.js';
import { distancesToFinal } from './shortest-distance.js';

export interface PathOptions {
  /** Only the best path of each string. It takes an acceptor that can be determinized. */
  unique?: boolean;
}

/**
 * Returns the `count` best paths, best first, or as many as there are.
 *
 * Requires a semiring with a best path, such as the tropical one, and no cycle that improves a path. `unique` takes
 * an acceptor that can be determinized.
 *
 * Cost: a shortest distance, and then a heap operation for each arc beside the paths found.
 *
 * @example
 * const builder = new FstBuilder(TROPICAL);
 * builder.start = builder.addState();
 * builder.setFinal(builder.addState());
 * builder.addArc(0, 1, 1, 2, 1);
 * builder.addArc(0, 2, 2, 5, 1);
 * bestPaths(builder.build(), 2).map((path) => path.weight); // => [2, 5]
 */
export function bestPaths(fst: Fst, count = 1, options: PathOptions = {}): Path[] {
  const searched = toSearch(materialize(fst), count, options);
  return bestArcSequences(searched, count).map((path) => pathOf(searched, path));
}

/**
 * Returns the `count` best paths as a machine. `bestPaths` lists them instead.
 *
 * Requires a semiring with a best path, such as the tropical one, and no cycle that improves a path. `unique` takes
 * an acceptor that can be determinized.
 *
 * Cost: a shortest distance, and then a heap operation for each arc beside the paths found.
 *
 * @example
 * const builder = new FstBuilder(TROPICAL);
 * builder.start = builder.addState();
 * builder.setFinal(builder.addState());
 * builder.addArc(0, 1, 1, 2, 1);
 * builder.addArc(0, 2, 2, 5, 1);
 * [...shortestPath(builder.build()).input]; // => [1]
 */
export function shortestPath(fst: Fst, count = 1, options: PathOptions = {}): PackedFst {
  const searched = toSearch(materialize(fst), count, options);
  return fstOfPaths(searched, bestArcSequences(searched, count));
}

function toSearch(fst: PackedFst, count: number, { unique }: PathOptions): PackedFst {
  if (!unique || count <= 1) return fst;
  requireAcceptors('a search for unique paths', fst);
  return materialize(determinize(removeEpsilons(fst)));
}

const ENDED = -1;

/**
 * A* search over path prefixes with exact distances to the end, leaving each state at most `count` times, after
 * Mohri and Riley. A shortest distance, and then O(log) for each arc beside the paths found.
 */
function bestArcSequences(fst: PackedFst, count: number): ArcPath[] {
  const { semiring, firstArc, next } = fst;
  const cost = costOf(semiring, 'a best path');
  const found: ArcPath[] = [];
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
