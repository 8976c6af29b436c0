import { FstBuilder } from '../builder.js';
import { EPSILON, NO_STATE } from '../fst.js';
import type { PackedFst } from '../packed-fst.js';

/** One path from the start to a final state. Its labels leave out ε. */
export interface Path {
  input: number[];
  output: number[];
  weight: number;
}

/** A path given by the indices of its arcs. */
export interface ArcPath {
  arcs: number[];
  weight: number;
}

export function pathOf(fst: PackedFst, { arcs, weight }: ArcPath): Path {
  const labels = (column: Int32Array): number[] =>
    arcs.map((arc) => column[arc]).filter((label) => label !== EPSILON);
  return { input: labels(fst.input), output: labels(fst.output), weight };
}

/** A machine of just these paths. Several fan out from the start by ε-arcs. */
export function fstOfPaths(fst: PackedFst, paths: ArcPath[]): PackedFst {
  const builder = new FstBuilder(fst.semiring);
  for (const { arcs } of paths) {
    if (builder.start === NO_STATE) builder.start = builder.addState();
    let state = paths.length > 1 ? builder.addState() : builder.start;
    if (paths.length > 1) builder.addArc(builder.start, EPSILON, EPSILON, fst.semiring.one, state);
    for (const arc of arcs) {
      const next = builder.addState();
      builder.addArc(state, fst.input[arc], fst.output[arc], fst.weight[arc], next);
      state = next;
    }
    builder.setFinal(state, fst.final(arcs.length > 0 ? fst.next[arcs[arcs.length - 1]] : fst.start));
  }
  return builder.build();
}
