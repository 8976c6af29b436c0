import { InputError } from '../../../support/errors.js';
import type { Fst } from '../../fst.js';
import { materialize, OnDemandFst } from '../../on-demand.js';
import type { PackedFst } from '../../packed-fst.js';
import { Composition } from './composition.js';
import { FailureComposition } from './failure.js';
import { FilteredComposition } from './filtered.js';
import type { FilterFactory } from './filters/filter.js';
import { matcherFor } from './matcher.js';
import { PrefixSharingComposition } from './prefix-sharing.js';

/** How `compose` matches arcs. Give at most one of the two. */
export interface ComposeOptions {
  /** Another filter than ε-sequencing. Both machines are stored first, so that it can study them. */
  filter?: FilterFactory;
  /** The input label of the failure (φ) transitions of `right`, which is stored first. */
  failure?: number;
}

/**
 * Returns the composition `left ∘ right`, computed on demand. It may hold states that lead nowhere. Where both
 * sides can move on ε, the sequencing filter keeps one order, left before right, so that each pair of matching
 * paths is counted once.
 *
 * Requires machines of one semiring, and at most one of `filter` and `failure`. Neither side need be sorted.
 *
 * Cost: for each state, one look-up for each arc of its smaller side if `right` is stored and sorted by input, and
 * otherwise one for each arc of `right`.
 *
 * See Allauzen, Riley and Schalkwyk, "A Filter-based Algorithm for Efficient Composition of Finite-State
 * Transducers", section 2.2.
 *
 * @example
 * const builder = new FstBuilder(TROPICAL);
 * builder.start = builder.addState();
 * builder.setFinal(builder.addState());
 * builder.addArc(0, 1, 7, 0, 1);
 * bestPaths(compose(linearAcceptor([1]), builder.build()))[0].output; // => [7]
 */
export function compose(left: Fst, right: Fst, { filter, failure }: ComposeOptions = {}): Fst {
  if (filter && failure !== undefined)
    throw new InputError({ cause: 'failure transitions work only with the default filter' });
  if (filter) return new OnDemandFst(new FilteredComposition(materialize(left), materialize(right), filter));
  if (failure !== undefined)
    return new OnDemandFst(new FailureComposition(left, materialize(right), failure));
  return new OnDemandFst(new Composition(matcherFor(left), right));
}

/**
 * Returns a machine equivalent to `compose(left, right)` in which paths that begin alike share a prefix tree, with
 * labels and weights pushed along it. O(D log D) for a state with D matches.
 *
 * Say that a state of G reads "cat" at cost 2 and "cab" at cost 5. `compose` gives a chain for each word, and
 * determinization must then merge the two through subsets. This gives, in the tropical semiring,
 *
 *     -k:ε/2-> -ae:ε/0-> -t:cat/0->
 *                        -b:cab/3->
 *
 * Pick it when `left` reads a long input chain for each output, as a lexicon does, and the result will be
 * determinized. Otherwise pick `compose`, which also takes filters and machines computed on demand.
 */
export function composeSharingPrefixes(left: PackedFst, right: PackedFst): Fst {
  return new OnDemandFst(new PrefixSharingComposition(left, right));
}
