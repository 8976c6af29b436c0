import { DEFAULT_DELTA, Grid } from '../../fst/grid.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { renumberInPlace } from '../renumber.js';
import { topologicalOrder } from '../topological-order.js';
import { deepen, deepenFully, fingerprints } from './fingerprints.js';
import { findLookalikes, type Lookalikes } from './lookalikes.js';
import { Refinement } from './refinement.js';

/**
 * Merges the states whose futures are the same arc for arc, with weights equal to within `delta`.
 *
 * The result is always equivalent. It is minimal if `fst` is trim, deterministic and sorted by input, with
 * its weights and labels pushed. Fingerprints prove most states distinct in one pass, and partition
 * refinement settles the rest exactly. O(E log V) for bounded out-degree. The result takes over the columns
 * of `fst`.
 */
export function minimizeInPlace(fst: PackedFst, delta: number = DEFAULT_DELTA): PackedFst {
  const grid = new Grid(fst.semiring, delta);
  const hashes = fingerprints(fst, grid);
  const lookalikes = sharpened(fst, hashes, findLookalikes(hashes));
  return renumberInPlace(fst, new Refinement(fst, grid, lookalikes, hashes).classes());
}

/** Past this share of the states, another pass over them all costs less than refining that many. */
const MANY = 0.25;
const MAX_DEEPENINGS = 12;

/** In an acceptor every arc writes, so the first fingerprints see little. Look further for as long as it pays. */
function sharpened(fst: PackedFst, shallow: Int32Array, first: Lookalikes): Lookalikes {
  const isMany = ({ states }: Lookalikes): boolean => states.length > MANY * fst.numStates;
  if (!isMany(first)) return first;
  const order = topologicalOrder(fst);
  if (order) {
    deepenFully(fst, shallow, order);
    return findLookalikes(shallow);
  }
  const numDistinct = ({ states, numGroups }: Lookalikes): number =>
    fst.numStates - states.length + numGroups;
  let best = first;
  for (let round = 0, hashes = shallow; round < MAX_DEEPENINGS && isMany(best); round++) {
    hashes = deepen(fst, deepen(fst, hashes));
    const before = numDistinct(best);
    best = findLookalikes(hashes);
    if (numDistinct(best) < 1.05 * before) break;
  }
  return best;
}
