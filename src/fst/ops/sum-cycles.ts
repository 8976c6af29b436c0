import { LOG, PROBABILITY, type Semiring } from '../semiring.js';
import { closed, closeInPlace } from './all-pairs.js';

/** Arcs by state, in either direction: those of state `s` are `[first[s], first[s + 1])`. */
export interface Edges {
  first: Int32Array;
  neighbour: Int32Array;
  weight: Float32Array;
}

/** The work is cubic in the states, and this many take about a second at worst. */
const MAX_STATES = 300;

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
    const row = new Array<number>(size).fill(zero);
    for (let edge = first[state]; edge < first[state + 1]; edge++)
      row[neighbour[edge]] = semiring.plus(row[neighbour[edge]], weight[edge]);
    return row;
  });
  const sums = [...initial];
  closeInPlace([...rows, sums], size, closed(semiring));
  return sums.includes(Number.NaN) ? undefined : Float64Array.from(sums);
}
