import type { Fst } from './fst.js';

export interface Arc {
  input: number;
  output: number;
  weight: number;
  next: number;
}

/** A state's arcs as objects of their own, for code that values ease over speed. */
export function arcsOf(fst: Fst, state: number): Arc[] {
  const { input, output, weight, next, begin, end } = fst.arcs(state);
  const arcs: Arc[] = [];
  for (let arc = begin; arc < end; arc++)
    arcs.push({ input: input[arc], output: output[arc], weight: weight[arc], next: next[arc] });
  return arcs;
}
