import { NO_STATE } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { costOf } from '../fst/semiring.js';
import { filterArcs } from './filter-arcs.js';
import { distancesFromStart, distancesToFinal } from './shortest-distance.js';
import { trim } from './trim.js';

/** Sums of the same weights in another order differ by this much, which must not cost the best path an arc. */
const SLACK = 1e-9;

/**
 * Keeps the arcs and final weights that lie on a path no worse than the best ⊗ `threshold`. The semiring must
 * have a best path. Costs two shortest distances.
 */
export function prune(fst: PackedFst, threshold: number): PackedFst {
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
  return trim(kept.with({ finalWeight }));
}
