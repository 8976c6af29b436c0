import { InputError, LimitError } from '../../support/errors.js';
import { grouped } from '../../support/text.js';
import { arcsOf } from '../arc.js';
import type { Fst } from '../fst.js';
import { materialize } from '../on-demand.js';
import { LOG, PROBABILITY, type Semiring } from '../semiring.js';

/** A semiring of any values, commutative or not, that can sum any number of turns round a cycle. */
export interface ClosedSemiring<T> {
  zero: T;
  plus(a: T, b: T): T;
  times(a: T, b: T): T;
  /** 1 ⊕ a ⊕ a ⊗ a ⊕ … */
  star(a: T): T;
}

/**
 * Turns a matrix of arcs into the matrix of the sums of all paths of one arc or more, by letting paths pass through
 * the first `size` states, one after another. Further rows and columns are sources and sinks. O(size³).
 *
 * See Lehmann, "Algebraic Structures for Transitive Closure" (1977).
 */
export function closeInPlace<T>(rows: T[][], size: number, semiring: ClosedSemiring<T>): void {
  const { zero } = semiring;
  for (let via = 0; via < size; via++) {
    const onward = [...rows[via].entries()].filter(([, weight]) => weight !== zero);
    const turns = semiring.star(rows[via][via]);
    for (const row of rows) {
      if (row[via] === zero) continue;
      const arrival = semiring.times(row[via], turns);
      for (const [to, weight] of onward) row[to] = semiring.plus(row[to], semiring.times(arrival, weight));
    }
  }
}

/** Weights have 32 bits, so a cycle whose probability is nearer to 1 than this may well be meant as 1. */
const LEAST_LEAVING = 1e-6;
const MAX_DOUBLINGS = 64;

/** Adds a star to a semiring. A cycle with no sum has the star NaN, which spreads to just the sums that depend on it. */
export function closed(semiring: Semiring): ClosedSemiring<number> {
  const sticky =
    (operation: 'plus' | 'times') =>
    (a: number, b: number): number =>
      Number.isNaN(a) || Number.isNaN(b) ? Number.NaN : semiring[operation](a, b);
  return {
    zero: semiring.zero,
    plus: sticky('plus'),
    times: sticky('times'),
    star: (cycle) => star(semiring, cycle),
  };
}

function star(semiring: Semiring, cycle: number): number {
  if (semiring.cost) return semiring.cost(cycle) >= semiring.cost(semiring.one) ? semiring.one : Number.NaN;
  if (semiring === LOG || semiring === PROBABILITY) {
    const leaving = semiring === LOG ? -Math.expm1(-cycle) : 1 - cycle;
    if (!(leaving >= LEAST_LEAVING)) return Number.NaN;
    return semiring === LOG ? Math.log(leaving) : 1 / leaving;
  }
  // (1 ⊕ a)(1 ⊕ a²)(1 ⊕ a⁴)… doubles the number of terms at each step.
  let sum = semiring.one;
  for (let step = 0, power = cycle; step < MAX_DOUBLINGS && Number.isFinite(sum); step++) {
    const longer = semiring.plus(sum, semiring.times(sum, power));
    if (longer === sum) return sum;
    sum = longer;
    power = semiring.times(power, power);
  }
  return Number.NaN;
}

/** The matrix of this many states takes 200 MB, and its closure minutes at worst. */
const MAX_STATES = 5000;

export function requireRoomForMatrix({ numStates }: Fst): void {
  if (numStates > MAX_STATES)
    throw new LimitError({
      cause: `the machine has ${grouped(numStates)} states, and all pairs of at most ${grouped(MAX_STATES)} can be summed`,
    });
}

/**
 * Returns, for each two states, the ⊕-sum of the weights of all paths from the first to the second. A state reaches
 * itself by the empty path too. Cycles are summed exactly.
 *
 * Requires cycles whose weights have a sum, and at most 5,000 states.
 *
 * Cost: O(V³) time and O(V²) space.
 *
 * See Mohri, Pereira and Riley, "A Rational Design for a Weighted Finite-State Transducer Library", section 2.
 *
 * @example
 * allPairsDistances(linearAcceptor([1])); // => [[0, 0], [Infinity, 0]]
 */
export function allPairsDistances(original: Fst): number[][] {
  const fst = materialize(original);
  const { semiring, numStates } = fst;
  requireRoomForMatrix(fst);
  const rows = Array.from({ length: numStates }, (_, state) => {
    const row = new Array<number>(numStates).fill(semiring.zero);
    for (const { weight, next } of arcsOf(fst, state)) row[next] = semiring.plus(row[next], weight);
    return row;
  });
  closeInPlace(rows, numStates, closed(semiring));
  if (rows.some((row) => row.includes(Number.NaN)))
    throw new InputError({ cause: `the weights of the machine's cycles have no ${semiring.name} sum` });
  for (const [state, row] of rows.entries()) row[state] = semiring.plus(semiring.one, row[state]);
  return rows;
}
