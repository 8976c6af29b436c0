import { InputError } from '../support/errors.js';

/** A commutative semiring over numbers. */
export interface Semiring {
  readonly name: string;
  readonly zero: number;
  readonly one: number;
  plus(a: number, b: number): number;
  /** `plus` over `weights[begin…end)`, for a semiring that has a faster way. */
  sum?(weights: Float32Array, begin: number, end: number): number;
  times(a: number, b: number): number;
  /** The `x` for which `b ⊗ x = a`. */
  divide(a: number, b: number): number;
  /** Only for a semiring whose ⊕ picks the better of two weights: a number that is lower for the better one. */
  cost?(weight: number): number;
}

/** Weights closer than this count as equal where an algorithm merges states. It is OpenFst's default. */
export const DEFAULT_DELTA = 1 / 1024;

/** The cell that `weight` falls in, on a grid with `resolution` cells to the unit. */
export function quantize(weight: number, resolution: number): number {
  return Math.floor(weight * resolution + 0.5);
}

export function sumOf(semiring: Semiring, weights: Float32Array, begin: number, end: number): number {
  if (end - begin === 1) return weights[begin];
  if (semiring.sum) return semiring.sum(weights, begin, end);
  let total = semiring.zero;
  for (let i = begin; i < end; i++) total = semiring.plus(total, weights[i]);
  return total;
}

/** The semiring's `cost`, which `operation` cannot do without. */
export function costOf(semiring: Semiring, operation: string): (weight: number) => number {
  if (semiring.cost) return semiring.cost.bind(semiring);
  const cause = `${operation} needs a semiring in which one alternative wins, and the ${semiring.name} one sums them`;
  throw new InputError({ cause, remedy: 'Use the tropical semiring' });
}

/** Weights are costs, -ln p. The two kinds differ only in how they join alternatives. */
class CostSemiring implements Semiring {
  readonly zero = Infinity;
  readonly one = 0;
  readonly cost: Semiring['cost'];

  constructor(
    readonly name: string,
    private readonly sumsAlternatives: boolean,
  ) {
    this.cost = sumsAlternatives ? undefined : (weight) => weight;
  }

  plus(a: number, b: number): number {
    const least = Math.min(a, b);
    if (!this.sumsAlternatives || a === Infinity || b === Infinity) return least;
    return least - Math.log(1 + Math.exp(-Math.abs(a - b)));
  }

  sum(weights: Float32Array, begin: number, end: number): number {
    let least = Infinity;
    for (let i = begin; i < end; i++) least = Math.min(least, weights[i]);
    if (!this.sumsAlternatives || least === Infinity) return least;
    let total = 0;
    for (let i = begin; i < end; i++) total += weights[i] === least ? 1 : Math.exp(least - weights[i]);
    return least - Math.log(total);
  }

  times(a: number, b: number): number {
    return a + b;
  }

  divide(a: number, b: number): number {
    return a - b;
  }
}

/** The best alternative wins. */
export const TROPICAL: Semiring = new CostSemiring('tropical', false);

/** The probabilities of alternatives add up. */
export const LOG: Semiring = new CostSemiring('log', true);
