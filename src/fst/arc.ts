import type { Fst } from './fst.js';

/** One transition: the labels that it reads and writes, its weight, and the state that it enters. */
export interface Arc {
  input: number;
  output: number;
  weight: number;
  next: number;
}

/**
 * Returns a state's arcs as objects of their own, for code that values ease over speed.
 *
 * Requires a state below `fst.numStates`.
 *
 * Cost: an object for each arc.
 *
 * @example
 * arcsOf(linearAcceptor([7]), 0); // => [{ input: 7, output: 7, weight: 0, next: 1 }]
 */
export function arcsOf(fst: Fst, state: number): Arc[] {
  const { input, output, weight, next, begin, end } = fst.arcs(state);
  const arcs: Arc[] = [];
  for (let arc = begin; arc < end; arc++)
    arcs.push({ input: input[arc], output: output[arc], weight: weight[arc], next: next[arc] });
  return arcs;
}
