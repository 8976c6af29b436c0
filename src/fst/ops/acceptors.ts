import { lowerBound } from '../../support/arrays.js';
import { InputError } from '../../support/errors.js';
import { EPSILON, type Fst, NO_STATE } from '../fst.js';
import type { ImplicitArcs, ImplicitFst } from '../implicit-fst.js';
import { materialize, OnDemandFst } from '../on-demand.js';
import type { PackedFst } from '../packed-fst.js';
import { BOOLEAN, type Semiring } from '../semiring.js';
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
  return new OnDemandFst(new Difference(a, materialize(determinize(removeEpsilons(stringsOf(b))))));
}

/** The machine without its weights, in the Boolean semiring. O(V + E). */
export function stringsOf(fst: PackedFst): PackedFst {
  const truth = (column: Float32Array): Float32Array =>
    column.map((weight) => +(weight !== fst.semiring.zero));
  return fst.with({ semiring: BOOLEAN, weight: truth(fst.weight), finalWeight: truth(fst.finalWeight) });
}

/** A state's base is its state in `kept`, and its tag is 1 + its state in `removed`: 0 once that has no way on. */
class Difference implements ImplicitFst {
  readonly semiring: Semiring;
  readonly start: ImplicitFst['start'];
  readonly sizeHint: number;
  readonly basesHint: number;

  constructor(
    private readonly kept: PackedFst,
    private readonly removed: PackedFst,
  ) {
    this.semiring = kept.semiring;
    this.start = kept.start === NO_STATE ? undefined : { base: kept.start, tag: removed.start + 1 };
    this.sizeHint = kept.numArcs + removed.numArcs;
    this.basesHint = kept.numStates;
  }

  final(state: number, tag: number): number {
    return tag > 0 && this.removed.isFinal(tag - 1) ? this.semiring.zero : this.kept.final(state);
  }

  expand(state: number, tag: number, into: ImplicitArcs): void {
    const { firstArc, input, weight, next } = this.kept;
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      into.add(
        input[arc],
        input[arc],
        weight[arc],
        next[arc],
        input[arc] === EPSILON || tag === 0 ? tag : this.follow(tag - 1, input[arc]) + 1,
      );
    }
  }

  private follow(state: number, label: number): number {
    const { firstArc, input, next } = this.removed;
    const arc = lowerBound(input, firstArc[state], firstArc[state + 1], label);
    return arc < firstArc[state + 1] && input[arc] === label ? next[arc] : NO_STATE;
  }
}
