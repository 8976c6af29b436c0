import { IntList } from '../../../../support/arrays.js';
import { PairMap } from '../../../../support/pair-map.js';
import type { PackedFst } from '../../../packed-fst.js';

/** What one side does in a step of a composition: an arc, or staying where it is, with ε labels and weight one. */
export interface Move {
  stays: boolean;
  from: number;
  input: number;
  output: number;
  weight: number;
  next: number;
}

/** What `Filter.step` returns for a pair of moves that must not become an arc. */
export const BLOCKED = -1;

/**
 * Decides which pairs of moves become arcs. Its states are integers from 0 up, and it starts in 0.
 *
 * It is offered each pair of arcs whose labels match, and each arc with ε on the inner side against the other
 * machine staying put.
 *
 * See Allauzen, Riley and Schalkwyk, "A Filter-based Algorithm for Efficient Composition of Finite-State
 * Transducers", section 2.2.
 */
export interface Filter {
  /** The state after these moves, or `BLOCKED`. It may rewrite the moves, which are reused afterwards. */
  step(left: Move, right: Move, state: number): number;
  /** Multiplies the final weight of a composed state. */
  final?(state: number, leftState: number, rightState: number): number;
  /** Whether it is also offered two ε-arcs together. */
  readonly pairsEpsilons?: boolean;
  /** A label that the right side has read ahead, or ε. The left side must write it next, while the right stays. */
  owedLabel?(state: number): number;
}

/** Makes a filter for two machines, which it may study first. */
export type FilterFactory = (left: PackedFst, right: PackedFst) => Filter;

/** Numbers pairs of states from 0. `first` and `second` give back the pair that a number stands for. */
export class StatePairs {
  readonly first = new IntList();
  readonly second = new IntList();
  private readonly numbers = new PairMap();

  numberOf(first: number, second: number): number {
    const number = this.numbers.intern(first, second);
    if (number === this.first.length) {
      this.first.push(first);
      this.second.push(second);
    }
    return number;
  }
}

/**
 * Returns the filter `outer ⋄ inner`: a step must pass both, and `inner` sees it first.
 *
 * Requires filters that do not both read a label ahead at once.
 *
 * Cost: both filters' steps and a hash look-up.
 *
 * See Allauzen, Riley and Schalkwyk, "A Filter-based Algorithm for Efficient Composition of Finite-State
 * Transducers", section 2.5.
 *
 * @example
 * const filter = combineFilters(stringPotentialFilter, epsilonSequencingFilter());
 * materialize(compose(linearAcceptor([1, 2]), linearAcceptor([1, 3]), { filter })).numStates; // => 1
 */
export function combineFilters(makeOuter: FilterFactory, makeInner: FilterFactory): FilterFactory {
  return (leftFst, rightFst) => {
    const [outer, inner] = [makeOuter(leftFst, rightFst), makeInner(leftFst, rightFst)];
    const { semiring } = rightFst;
    const pairs = new StatePairs();
    pairs.numberOf(0, 0);
    const { first: outerOf, second: innerOf } = pairs;
    return {
      pairsEpsilons: outer.pairsEpsilons || inner.pairsEpsilons,
      step(left, right, state) {
        const innerNext = inner.step(left, right, innerOf.values[state]);
        const outerNext = innerNext === BLOCKED ? BLOCKED : outer.step(left, right, outerOf.values[state]);
        return outerNext === BLOCKED ? BLOCKED : pairs.numberOf(outerNext, innerNext);
      },
      final: (state, ...states) =>
        semiring.times(
          outer.final?.(outerOf.values[state], ...states) ?? semiring.one,
          inner.final?.(innerOf.values[state], ...states) ?? semiring.one,
        ),
      owedLabel: (state) =>
        outer.owedLabel?.(outerOf.values[state]) || (inner.owedLabel?.(innerOf.values[state]) ?? 0),
    };
  };
}
