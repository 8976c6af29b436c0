import { EPSILON, type Fst, NO_STATE } from '../fst/fst.js';
import type { ImplicitArcs, ImplicitFst } from '../fst/implicit-fst.js';
import { materialize, OnDemandFst } from '../fst/on-demand.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { BOOLEAN, type Semiring } from '../fst/semiring.js';
import { lowerBound } from '../support/arrays.js';
import { InputError } from '../support/errors.js';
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

/** The strings of both acceptors, each with the product of its weights. It is `compose`, and costs as much. */
export function intersect(a: PackedFst, b: PackedFst, options?: ComposeOptions): Fst {
  requireAcceptors('intersection', a, b);
  return compose(a, b, options);
}

/**
 * The strings of `a`, with their weights, that the unweighted acceptor `b` lacks. Computed on demand, at a search
 * for each arc, after `b` has been made deterministic.
 */
export function difference(a: PackedFst, b: PackedFst): Fst {
  requireAcceptors('difference', a, b);
  if (!isUnweighted(b))
    throw new InputError({ cause: 'difference takes an unweighted acceptor to subtract' });
  const truth = (column: Float32Array): Float32Array => column.map((weight) => +(weight !== b.semiring.zero));
  const strings = b.with({ semiring: BOOLEAN, weight: truth(b.weight), finalWeight: truth(b.finalWeight) });
  return new OnDemandFst(new Difference(a, materialize(determinize(removeEpsilons(strings)))));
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
