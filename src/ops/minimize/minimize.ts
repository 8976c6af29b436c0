import type { PackedFst } from '../../fst/packed-fst.js';
import { DEFAULT_DELTA } from '../../fst/semiring.js';
import { renumberInPlace } from '../renumber.js';
import { fingerprints } from './fingerprints.js';
import { findLookalikes } from './lookalikes.js';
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
  const hashes = fingerprints(fst, 1 / delta);
  const classes = new Refinement(fst, 1 / delta, findLookalikes(hashes), hashes).classes();
  return renumberInPlace(fst, classes);
}
