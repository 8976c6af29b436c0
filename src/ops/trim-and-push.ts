// The library's forms of two operations that need a trim machine. The build's machines are trim already, so it
// calls the inner forms and saves the passes.
import type { Fst } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { balanceWeights as balanceTrimmed } from './balance-weights.js';
import { type PushLabelsOptions, pushLabels as pushTrimmed } from './push-labels.js';
import { trim } from './trim.js';

/**
 * Returns a trim machine in which every path keeps its cost and every state has nearly the same outgoing
 * probability mass. Pick it over `pushWeights` when the total mass may be infinite, as a back-off grammar's is.
 *
 * Requires weights that are costs, as in the tropical and log semirings.
 *
 * Cost: O(V + E) for each of a bounded number of sweeps.
 *
 * @example
 * const builder = new FstBuilder(TROPICAL);
 * builder.start = builder.addState();
 * builder.addState();
 * builder.setFinal(builder.addState());
 * builder.addArc(0, 1, 1, 6, 1);
 * builder.addArc(1, 2, 2, 0, 2);
 * const balanced = balanceWeights(builder.build());
 * [...balanced.weight, balanced.final(2)].map(Math.round); // => [2, 2, 2]
 */
export function balanceWeights(fst: Fst): PackedFst {
  return balanceTrimmed(trim(fst));
}

/**
 * Returns an equivalent trim machine that writes each output label as soon as it is certain. An arc that gets
 * several is followed by a chain of ε-input arcs.
 *
 * Requires nothing of the machine.
 *
 * Cost: O(E L²) for the longest certain string L.
 *
 * @example
 * const builder = new FstBuilder(TROPICAL);
 * builder.start = builder.addState();
 * builder.addState();
 * builder.setFinal(builder.addState());
 * builder.addArc(0, 1, 0, 0, 1);
 * builder.addArc(1, 2, 7, 0, 2);
 * [...pushLabels(builder.build()).output]; // => [7, 0]
 */
export function pushLabels(fst: Fst, options?: PushLabelsOptions): PackedFst {
  return pushTrimmed(trim(fst), options);
}
