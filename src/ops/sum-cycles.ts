import { LOG, PROBABILITY, type Semiring } from '../fst/semiring.js';

/** Arcs by state, in either direction: those of state `s` are `[first[s], first[s + 1])`. */
export interface Edges {
  first: Int32Array;
  neighbour: Int32Array;
  weight: Float32Array;
}

/** The work is cubic in the states, and this many take about a second at worst. */
const MAX_STATES = 300;
/** Weights have 32 bits, so a cycle whose probability is nearer to 1 than this may well be meant as 1. */
const LEAST_LEAVING = 1e-6;

/**
 * The sum of all paths to each state, where `initial` weighs their beginnings. Lehmann's elimination sums each cycle
 * in closed form, however slowly its series converges. Gives `undefined` if there is no sum, or the machine is too
 * large or of another semiring.
 */
export function sumInClosedForm(
  semiring: Semiring,
  { first, neighbour, weight }: Edges,
  initial: Float64Array,
): Float64Array | undefined {
  const { zero } = semiring;
  const size = initial.length;
  if (size > MAX_STATES || (semiring !== LOG && semiring !== PROBABILITY)) return undefined;
  const rows = Array.from({ length: size }, (_, state) => {
    const row = new Float64Array(size).fill(zero);
    for (let edge = first[state]; edge < first[state + 1]; edge++)
      row[neighbour[edge]] = semiring.plus(row[neighbour[edge]], weight[edge]);
    return row;
  });
  const sums = initial.slice();
  for (let via = 0; via < size; via++) {
    const onward = rows[via].slice();
    const turns = anyNumberOfTurns(semiring, onward[via]);
    for (const row of [...rows, sums]) {
      if (row[via] === zero) continue;
      const arrival = semiring.times(row[via], turns);
      for (let to = 0; to < size; to++)
        if (onward[to] !== zero) row[to] = semiring.plus(row[to], semiring.times(arrival, onward[to]));
    }
  }
  return sums.some(Number.isNaN) ? undefined : sums;
}

/** 1 + p + p² + …, or NaN, which spreads to just those sums that depend on this one. */
function anyNumberOfTurns(semiring: Semiring, cycle: number): number {
  const leaving = semiring === LOG ? -Math.expm1(-cycle) : 1 - cycle;
  if (!(leaving >= LEAST_LEAVING)) return Number.NaN;
  return semiring === LOG ? Math.log(leaving) : 1 / leaving;
}
