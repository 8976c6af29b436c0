import { materialize } from '../fst/on-demand.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { determinize } from '../ops/determinize/determinize.js';
import { minimizeInPlace } from '../ops/minimize/merge-states.js';
import { prune } from '../ops/prune.js';
import { pushWeights } from '../ops/push-weights.js';
import { removeEpsilons } from '../ops/remove-epsilons.js';

/**
 * Boils a search's lattice down to a minimal acceptor of words. Every sentence within `beam` of the best has
 * one path, at the cost of its best alignment. The determinization can be exponential in `beam`.
 */
export function wordLattice(searched: PackedFst, beam: number): PackedFst {
  const words = prune(removeEpsilons(prune(searched, beam)), beam);
  return minimizeInPlace(pushWeights(prune(materialize(determinize(words)), beam)));
}
