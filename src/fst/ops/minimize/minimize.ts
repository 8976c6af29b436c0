import { InputError } from '../../../support/errors.js';
import { type Fst, NO_STATE } from '../../fst.js';
import type { PackedFst } from '../../packed-fst.js';
import { arcSort, ensureSorted } from '../arc-sort.js';
import { isAcceptor, isDeterministic, isUnweighted } from '../properties.js';
import { pushLabels } from '../push-labels.js';
import { reweight } from '../reweight.js';
import { distancesToFinal } from '../shortest-distance.js';
import { trim } from '../trim.js';
import { minimizeInPlace } from './merge-states.js';

export interface MinimizeOptions {
  /** Weights this close count as equal. */
  delta?: number;
  /** Take a machine that is not deterministic. The result is then equivalent, but may not be the smallest. */
  allowNondeterministic?: boolean;
}

/**
 * Returns the smallest equivalent of a deterministic machine: labels and weights are pushed, then states with the
 * same future merge.
 *
 * Requires a deterministic machine, unless `allowNondeterministic` is set, whose cycles have a sum.
 *
 * Cost: a shortest distance, and O(E) if acyclic or else O(E log V).
 *
 * See Mohri, "Statistical Natural Language Processing", under "Minimization".
 *
 * @example
 * const tree = determinize(removeEpsilons(union(linearAcceptor([1, 3]), linearAcceptor([2, 3]))));
 * materialize(tree).numStates; // => 5
 * minimize(tree).numStates; // => 3
 */
export function minimize(original: Fst, { delta, allowNondeterministic }: MinimizeOptions = {}): PackedFst {
  let fst = ensureSorted(trim(original), 'input');
  if (fst.start === NO_STATE) return fst;
  const isCanonical = isDeterministic(fst);
  if (!isCanonical && !allowNondeterministic)
    throw new InputError({
      cause: 'minimization takes a deterministic machine',
      remedy: 'Determinize it first',
    });
  if (!isCanonical) fst = arcSort(fst, 'input');
  const pushed = isAcceptor(fst) ? fst : pushLabels(fst);
  const minimal = mergeStates(pushed, delta);
  if (pushed.numStates === fst.numStates) return minimal;
  // An arc that gets several labels needs states to write them, which can cost more than pushing saves.
  const unpushed = mergeStates(fst, delta);
  return unpushed.numStates < minimal.numStates ? unpushed : minimal;
}

function mergeStates(fst: PackedFst, delta: number | undefined): PackedFst {
  return isUnweighted(fst) && fst.semiring.cost
    ? minimizeInPlace(fst.copy(), delta)
    : minimizeWeighted(fst, delta);
}

/** The total weight goes back on the start, unless a cycle through it would need a new state: then on the finals. */
function minimizeWeighted(fst: PackedFst, delta: number | undefined): PackedFst {
  const { semiring } = fst;
  const distance = distancesToFinal(fst);
  const total = distance[fst.start];
  const minimal = minimizeInPlace(reweight(fst.copy(), distance), delta);
  if (minimal.next.includes(minimal.start))
    return minimal.with({ finalWeight: minimal.finalWeight.map((weight) => semiring.times(weight, total)) });
  const { start, weight, finalWeight } = minimal;
  for (let arc = minimal.firstArc[start]; arc < minimal.firstArc[start + 1]; arc++)
    weight[arc] = semiring.times(total, weight[arc]);
  finalWeight[start] = semiring.times(total, finalWeight[start]);
  return minimal;
}
