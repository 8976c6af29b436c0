import type { PackedFst } from '../../packed-fst.js';
import { DEFAULT_DELTA, Quantizer } from '../../quantizer.js';
import { renumberInPlace } from '../renumber.js';
import { topologicalOrder } from '../top-sort.js';
import { findCandidates, type MergeCandidates } from './candidates.js';
import { deepen, deepenFullyInPlace, fingerprints } from './fingerprints.js';
import { Refinement } from './refinement.js';

/**
 * Merges the states whose futures are the same arc for arc, with weights equal to within `delta`.
 *
 * The result is always equivalent. It is minimal if `fst` is trim, deterministic and sorted by input, with its
 * weights and labels pushed. Fingerprints prove most states distinct in one pass, and partition refinement settles
 * the rest exactly. O(E log V) for bounded out-degree. The result takes over the columns of `fst`.
 *
 * Pick this for a machine of your own that is pushed already, or whose weights and labels must stay where they are.
 * Pick `minimize` for any other: it checks, trims and pushes first, and leaves its argument alone. It calls this,
 * through `minimizeWeighted` if there are weights to push.
 */
export function minimizeInPlace(fst: PackedFst, delta: number = DEFAULT_DELTA): PackedFst {
  const quantizer = new Quantizer(fst.semiring, delta);
  const hashes = fingerprints(fst, quantizer);
  const candidates = sharpened(fst, hashes, findCandidates(hashes));
  return renumberInPlace(fst, new Refinement(fst, quantizer, candidates, hashes).classes());
}

/** If more than this share of the states are candidates, another hashing pass costs less than refining them would. */
const MANY = 0.25;
/** Each round of deepening costs two passes over the arcs. Rounds also stop once one tells apart under 5% more states. */
const MAX_DEEPENINGS = 12;

/**
 * Narrows the candidates down with deeper fingerprints, for as long as that pays. An acceptor needs this: its every arc
 * writes, so its `shallow` fingerprints see only one arc ahead. They may be overwritten.
 */
export function sharpened(fst: PackedFst, shallow: Int32Array, first: MergeCandidates): MergeCandidates {
  const isMany = ({ states }: MergeCandidates): boolean => states.length > MANY * fst.numStates;
  if (!isMany(first)) return first;
  const order = topologicalOrder(fst);
  if (order) {
    deepenFullyInPlace(fst, shallow, order);
    return findCandidates(shallow);
  }
  const numDistinct = ({ states, numGroups }: MergeCandidates): number =>
    fst.numStates - states.length + numGroups;
  let best = first;
  for (let round = 0, hashes = shallow; round < MAX_DEEPENINGS && isMany(best); round++) {
    hashes = deepen(fst, deepen(fst, hashes));
    const before = numDistinct(best);
    best = findCandidates(hashes);
    if (numDistinct(best) < 1.05 * before) break;
  }
  return best;
}
