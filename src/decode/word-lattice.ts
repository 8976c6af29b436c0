import { materialize } from '../fst/on-demand.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { determinize } from '../ops/determinize/determinize.js';
import { minimizeInPlace } from '../ops/minimize/merge-states.js';
import { prune } from '../ops/prune.js';
import { pushWeights } from '../ops/push-weights.js';
import { removeEpsilons } from '../ops/remove-epsilons.js';
import { LimitError } from '../support/errors.js';
import { grouped } from '../support/text.js';

/** A judgement: a lattice that is of use has some thousands of states, and one of this many still fits in memory. */
const MAX_STATES = 200_000;

/**
 * Boils a search's lattice down to a minimal acceptor of words. Every sentence within `beam` of the best has
 * one path, at the cost of its best alignment. The determinization can be exponential in `beam`, so it stops
 * with a `LimitError` past `maxStates`.
 */
export function wordLattice(searched: PackedFst, beam: number, maxStates: number = MAX_STATES): PackedFst {
  const words = prune(removeEpsilons(prune(searched, beam)), beam);
  const sentences = determinize(words);
  for (let state = 0; state < sentences.numStates; state++) {
    sentences.arcs(state);
    if (sentences.numStates <= maxStates) continue;
    const cause = `the word lattice has more than ${grouped(maxStates)} states`;
    throw new LimitError({ cause, remedy: 'Use a narrower --lattice-beam' });
  }
  return minimizeInPlace(pushWeights(prune(materialize(sentences), beam)));
}
