import type { Fst } from '../fst/fst.js';
import { materialize } from '../fst/on-demand.js';
import { determinize } from '../fst/ops/determinize/determinize.js';
import { minimizeInPlace } from '../fst/ops/minimize/merge-states.js';
import { prune } from '../fst/ops/prune.js';
import { pushWeights } from '../fst/ops/push-weights.js';
import { removeEpsilonsCounting } from '../fst/ops/remove-epsilons.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { LimitError } from '../support/errors.js';
import { grouped } from '../support/text.js';

/** A useful lattice has some thousands of states, and one of this many still fits in memory. */
const MAX_STATES = 200_000;
/**
 * Bounds the time, which the states alone do not: once ε-arcs are removed, a state may have an arc to every later one.
 */
const MAX_ARCS_READ = 20_000_000;

/**
 * Reduces a search's lattice to a minimal acceptor of words. Every sentence within `beam` of the best has
 * one path, at the cost of its best alignment. Removing ε-arcs can be quadratic, and determinization exponential in
 * `beam`, so it stops with a `LimitError` past `maxStates`, or when the two have read more than `maxArcsRead` arcs.
 */
export function wordLattice(
  searched: PackedFst,
  beam: number,
  maxStates: number = MAX_STATES,
  maxArcsRead: number = MAX_ARCS_READ,
): PackedFst {
  let numRead = 0;
  const count = (numArcs: number): void => {
    numRead += numArcs;
    if (numRead > maxArcsRead) throw tooWide(`is made from more than ${grouped(maxArcsRead)} arcs`);
  };
  const words = prune(removeEpsilonsCounting(prune(searched, beam), count), beam);
  const sentences = determinize(counting(words, count));
  for (let state = 0; state < sentences.numStates; state++) {
    sentences.arcs(state);
    if (sentences.numStates > maxStates) throw tooWide(`has more than ${grouped(maxStates)} states`);
  }
  return minimizeInPlace(pushWeights(prune(materialize(sentences), beam)));
}

/** The same machine, which tells `count` how many arcs it gives out. */
function counting(fst: PackedFst, count: (numArcs: number) => void): Fst {
  const { semiring, start, numStates, sizeHint, firstArc } = fst;
  const arcs: Fst['arcs'] = (state) => {
    count(firstArc[state + 1] - firstArc[state]);
    return fst.arcs(state);
  };
  return { semiring, start, numStates, sizeHint, final: (state) => fst.final(state), arcs };
}

function tooWide(fault: string): LimitError {
  return new LimitError({ cause: `the word lattice ${fault}`, remedy: 'Use a narrower --lattice-beam' });
}
