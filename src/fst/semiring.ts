import { InputError } from '../support/errors.js';
import { logAdd } from '../support/log-add.js';

/** A commutative semiring over numbers. Machines store weights as 32-bit floats. */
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
    let total = Infinity;
    for (let i = begin; i < end; i++)
      total = this.sumsAlternatives ? logAdd(total, weights[i]) : Math.min(total, weights[i]);
    return total;
  }

  times(a: number, b: number): number {
    return a + b;
  }

  divide(a: number, b: number): number {
    return a - b;
  }
}

/** Weights are costs, and the best alternative wins: ⊕ is min and ⊗ is +. */
export const TROPICAL: Semiring = new CostSemiring('tropical', false);

/** Weights are costs, -ln p, and the probabilities of alternatives add up. */
export const LOG: Semiring = new CostSemiring('log', true);

/** Weights are probabilities. */
export const PROBABILITY: Semiring = {
  name: 'probability',
  zero: 0,
  one: 1,
  plus: (a, b) => a + b,
  times: (a, b) => a * b,
  divide: (a, b) => a / b,
};

/** Weights are 0 and 1, for false and true. */
export const BOOLEAN: Semiring = {
  name: 'Boolean',
  zero: 0,
  one: 1,
  plus: (a, b) => a | b,
  times: (a, b) => a & b,
  divide: (a) => a,
  cost: (weight) => 1 - weight,
};

/** The semiring that all the machines have. */
export function commonSemiring(machines: readonly { semiring: Semiring }[]): Semiring {
  const [{ semiring }] = machines;
  const other = machines.find((machine) => machine.semiring !== semiring)?.semiring;
  if (!other) return semiring;
  throw new InputError({
    cause: `one machine is in the ${semiring.name} semiring and another in the ${other.name} one`,
  });
}
