import { inSlices } from '../../support/scratch.js';
import { arcsOf } from '../arc.js';
import { EPSILON } from '../fst.js';
import type { PackedFst } from '../packed-fst.js';
import { FstPacker } from '../packer.js';
import type { Side } from './arc-sort.js';
import { markEnd } from './mark-end.js';

/** Changes the weight of every arc and final state, but leaves zero as it is. O(V + E). */
export function mapWeights(fst: PackedFst, change: (weight: number) => number): PackedFst {
  const changed = (column: Float32Array): Float32Array =>
    column.map((weight) => (weight === fst.semiring.zero ? weight : change(weight)));
  return fst.with({ weight: changed(fst.weight), finalWeight: changed(fst.finalWeight) });
}

/**
 * Joins the arcs of a state that agree in their labels and their target: by summing their weights, or by dropping
 * those that repeat a weight too. The arcs come out sorted by input. O(E log D).
 */
export function mergeParallelArcs(fst: PackedFst, how: 'sum' | 'unique'): PackedFst {
  const { semiring } = fst;
  const packer = new FstPacker(semiring, fst.numStates, fst.numArcs);
  for (let state = 0; state < fst.numStates; state++) {
    const arcs = arcsOf(fst, state).sort(
      (a, b) => a.input - b.input || a.output - b.output || a.next - b.next || a.weight - b.weight,
    );
    for (const [at, { input, output, weight, next }] of arcs.entries()) {
      const after = arcs.at(at + 1);
      const isParallel = after?.input === input && after.output === output && after.next === next;
      if (isParallel && how === 'sum') after.weight = semiring.plus(after.weight, weight);
      else if (!isParallel || after.weight !== weight) packer.addArc(input, output, weight, next);
    }
    packer.endState(fst.final(state));
  }
  return packer.finish(fst.start);
}

/** Turns each final weight into an ε-arc to one new final state, which comes last. O(V + E). */
export function withOneFinalState(fst: PackedFst): PackedFst {
  return fst.numStates === 0 ? fst : markEnd(fst, EPSILON, EPSILON);
}

/** Keeps the arcs, given by index, that pass `keep`. Every state stays, useful or not. O(V + E). */
export function filterArcs(fst: PackedFst, keep: (arc: number, state: number) => boolean): PackedFst {
  const { firstArc, input, output, weight, next } = fst;
  const packer = new FstPacker(fst.semiring, fst.numStates, fst.numArcs);
  for (let state = 0; state < fst.numStates; state++) {
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      if (keep(arc, state)) packer.addArc(input[arc], output[arc], weight[arc], next[arc]);
    }
    packer.endState(fst.final(state));
  }
  return packer.finish(fst.start);
}

/** Replaces each label `l` on `side` by `newLabel[l]`, which must cover them all. O(E). */
export function relabelInPlace(fst: PackedFst, side: Side, newLabel: Int32Array): PackedFst {
  const labels = fst[side];
  inSlices((begin, end) => {
    for (let arc = begin; arc < end; arc++) labels[arc] = newLabel[labels[arc]];
  })(0, labels.length);
  return fst;
}
