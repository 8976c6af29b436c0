// The library's forms of two operations that need a trim machine. The build's machines are trim already, so it
// calls the inner forms and saves the passes.

import { InputError } from '../../support/errors.js';
import type { Fst } from '../fst.js';
import type { PackedFst } from '../packed-fst.js';
import { BOOLEAN, LOG, PROBABILITY } from '../semiring.js';
import { balancedPotentials, balanceWeights as balanceTrimmed } from './balance-weights.js';
import { type PushLabelsOptions, pushLabels as pushTrimmed } from './push-labels.js';
import { reweight } from './reweight.js';
import { trim } from './trim.js';

/**
 * Returns a trim machine in which every path keeps its cost and every state has nearly the same outgoing
 * probability mass. Pick it over `pushWeights` when the total mass may be infinite, as a back-off grammar's is.
 *
 * Requires weights that are costs or probabilities. A Boolean machine has nothing to balance, and is only trimmed.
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
  const trimmed = trim(fst);
  const { semiring } = trimmed;
  if (semiring === BOOLEAN || trimmed.numStates === 0) return trimmed;
  if (semiring.zero === Infinity && semiring.one === 0) return balanceTrimmed(trimmed);
  if (semiring !== PROBABILITY)
    throw new InputError({ cause: `balancing needs costs or probabilities, not ${semiring.name} weights` });
  const [weight, finalWeight] = [trimmed.weight, trimmed.finalWeight].map((all) =>
    all.map((p) => -Math.log(p)),
  );
  const costs = balancedPotentials(trimmed.with({ semiring: LOG, weight, finalWeight }));
  const potentials = costs.map((cost) => Math.exp(-cost));
  return reweight(trimmed, potentials);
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
