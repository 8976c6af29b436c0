import { Heap } from '../../support/heap.js';
import { arcsOf } from '../arc.js';
import { type Fst, NO_STATE } from '../fst.js';
import { materialize } from '../on-demand.js';
import type { PackedFst } from '../packed-fst.js';
import { costOf } from '../semiring.js';
import { filterArcs } from './map-arcs.js';
import { distancesFromStart, distancesToFinal } from './shortest-distance.js';
import { trim } from './trim.js';

/** Sums of the same weights in another order differ by this much, which must not cost the best path an arc. */
const SLACK = 1e-9;

/**
 * Returns the trim machine of the arcs and final weights that lie on a path no worse than the best ⊗ `threshold`.
 * With `maxStates`, a search from the start that takes the states on better paths first keeps only so many of those
 * that it meets, as OpenFst's does.
 *
 * Requires a semiring with a best path, such as the tropical one, and no cycle that improves a path.
 *
 * Cost: two shortest distances.
 *
 * @example
 * const builder = new FstBuilder(TROPICAL);
 * builder.start = builder.addState();
 * builder.setFinal(builder.addState());
 * builder.addArc(0, 1, 1, 2, 1);
 * builder.addArc(0, 2, 2, 5, 1);
 * prune(builder.build(), 1).numArcs; // => 1
 * prune(builder.build(), 3).numArcs; // => 2
 */
export function prune(original: Fst, threshold: number, maxStates = Infinity): PackedFst {
  const fst = materialize(original);
  const { semiring, weight, next } = fst;
  const cost = costOf(semiring, 'pruning');
  if (fst.start === NO_STATE) return fst;
  const before = distancesFromStart(fst, 0);
  const after = distancesToFinal(fst, 0);
  const limit = cost(semiring.times(after[fst.start], threshold));
  const isClose = (total: number): boolean =>
    total !== semiring.zero && cost(total) <= limit + SLACK * (1 + Math.abs(limit));
  const kept = filterArcs(fst, (arc, state) =>
    isClose(semiring.times(semiring.times(before[state], weight[arc]), after[next[arc]])),
  );
  const finalWeight = fst.finalWeight.map((final, state) =>
    isClose(semiring.times(before[state], final)) ? final : semiring.zero,
  );
  const close = kept.with({ finalWeight });
  if (maxStates >= fst.numStates) return trim(close);
  const met = firstMet(close, maxStates, (state) => cost(semiring.times(before[state], after[state])));
  const start = maxStates > 0 ? fst.start : NO_STATE;
  return trim(filterArcs(close, (arc) => met.has(close.next[arc])).with({ start }));
}

function firstMet(fst: PackedFst, count: number, costThrough: (state: number) => number): Set<number> {
  const met = new Set([fst.start]);
  const open = new Heap();
  for (open.push(fst.start, 0); open.size > 0; ) {
    for (const { next } of arcsOf(fst, open.pop())) {
      if (met.has(next) || met.size >= count) continue;
      met.add(next);
      open.push(next, costThrough(next));
    }
  }
  return met;
}
