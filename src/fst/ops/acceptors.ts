import { InputError } from '../../support/errors.js';
import { EPSILON, type Fst, NO_ARC, NO_STATE } from '../fst.js';
import type { ImplicitFst } from '../implicit-fst.js';
import { materialize, OnDemandFst } from '../on-demand.js';
import { findArc, type PackedFst } from '../packed-fst.js';
import { BOOLEAN } from '../semiring.js';
import { type ComposeOptions, compose } from './compose/compose.js';
import { determinize } from './determinize/determinize.js';
import { isAcceptor, isUnweighted } from './properties.js';
import { removeEpsilons } from './remove-epsilons.js';

export function requireAcceptors(operation: string, ...machines: PackedFst[]): void {
  if (machines.every(isAcceptor)) return;
  throw new InputError({
    cause: `${operation} takes acceptors, and an arc's two labels differ`,
    remedy: 'Project or encode it first',
  });
}

/**
 * Returns the strings of both acceptors, each with the product of its weights, computed on demand.
 *
 * Requires acceptors of one semiring.
 *
 * Cost: that of `compose`, after both are stored.
 *
 * See Mohri, Pereira and Riley, "A Rational Design for a Weighted Finite-State Transducer Library", section 1.2.
 *
 * @example
 * const either = union(linearAcceptor([1]), linearAcceptor([2]));
 * bestPaths(intersect(either, linearAcceptor([2])), 9).map((path) => path.input); // => [[2]]
 */
export function intersect(first: Fst, second: Fst, options?: ComposeOptions): Fst {
  const a = materialize(first);
  const b = materialize(second);
  requireAcceptors('intersection', a, b);
  return compose(a, b, options);
}

/**
 * Returns the strings of `first`, with their weights, that `second` lacks, computed on demand.
 *
 * Requires acceptors, the second of them unweighted.
 *
 * Cost: a determinization of `second`, and then a search for each arc.
 *
 * See Mohri, Pereira and Riley, "A Rational Design for a Weighted Finite-State Transducer Library", section 1.2.
 *
 * @example
 * const either = union(linearAcceptor([1]), linearAcceptor([2]));
 * bestPaths(difference(either, linearAcceptor([2])), 9).map((path) => path.input); // => [[1]]
 */
export function difference(first: Fst, second: Fst): Fst {
  const a = materialize(first);
  const b = materialize(second);
  requireAcceptors('difference', a, b);
  if (!isUnweighted(b))
    throw new InputError({ cause: 'difference takes an unweighted acceptor to subtract' });
  return new OnDemandFst(subtracted(a, materialize(determinize(removeEpsilons(stringsOf(b))))));
}

/** The machine without its weights, in the Boolean semiring. O(V + E). */
export function stringsOf(fst: PackedFst): PackedFst {
  const truth = (column: Float32Array): Float32Array =>
    column.map((weight) => +(weight !== fst.semiring.zero));
  return fst.with({ semiring: BOOLEAN, weight: truth(fst.weight), finalWeight: truth(fst.finalWeight) });
}

/** A state's base is its state in `kept`. Its tag is 1 + its state in `removed`, or 0 once `removed` has no path. */
function subtracted(kept: PackedFst, removed: PackedFst): ImplicitFst {
  const { semiring, firstArc, input, weight, next } = kept;
  const tagAfter = (tag: number, label: number): number => {
    if (label === EPSILON || tag === 0) return tag;
    const arc = findArc(removed, tag - 1, label);
    return arc === NO_ARC ? 0 : removed.next[arc] + 1;
  };
  return {
    semiring,
    start: kept.start === NO_STATE ? undefined : { base: kept.start, tag: removed.start + 1 },
    sizeHint: kept.numArcs + removed.numArcs,
    basesHint: kept.numStates,
    final: (state, tag) => (tag > 0 && removed.isFinal(tag - 1) ? semiring.zero : kept.final(state)),
    expand(state, tag, into) {
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++)
        into.add(input[arc], input[arc], weight[arc], next[arc], tagAfter(tag, input[arc]));
    },
  };
}
