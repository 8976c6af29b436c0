import { IndexSorter } from '../../support/sort.js';
import { Arcs } from '../arcs.js';
import type { Fst } from '../fst.js';
import { materialize } from '../on-demand.js';
import type { PackedFst } from '../packed-fst.js';

export type Side = 'input' | 'output';

/** Whether each state's arcs are in order of their labels on `side`. O(V + E). */
export function isSorted(fst: PackedFst, side: Side): boolean {
  const { firstArc, numStates } = fst;
  const label = fst[side];
  for (let state = 0; state < numStates; state++) {
    for (let arc = firstArc[state] + 1; arc < firstArc[state + 1]; arc++) {
      if (label[arc - 1] > label[arc]) return false;
    }
  }
  return true;
}

/**
 * Returns the machine with each state's arcs sorted by their label on `side`, then by the other label.
 *
 * Requires nothing of the machine.
 *
 * Cost: O(E log D) for out-degree D.
 *
 * @example
 * const builder = new FstBuilder(TROPICAL);
 * builder.start = builder.addState();
 * builder.setFinal(builder.addState());
 * builder.addArc(0, 2, 2, 0, 1);
 * builder.addArc(0, 1, 1, 0, 1);
 * [...arcSort(builder.build(), 'input').input]; // => [1, 2]
 */
export function arcSort(original: Fst, side: Side): PackedFst {
  const fst = materialize(original);
  const [primary, secondary] = side === 'input' ? [fst.input, fst.output] : [fst.output, fst.input];
  const sorter = new IndexSorter();
  const sorted = Arcs.withCapacity(fst.numArcs);
  for (let state = 0; state < fst.numStates; state++) {
    const order = sorter.sort(fst.firstArc[state], fst.firstArc[state + 1], primary, secondary);
    for (let i = 0, degree = fst.outDegree(state); i < degree; i++) {
      const arc = order[i];
      sorted.add(fst.input[arc], fst.output[arc], fst.weight[arc], fst.next[arc]);
    }
  }
  const { input, output, weight, next } = sorted;
  return fst.with({ input, output, weight, next });
}

/** `fst` itself if it is sorted on `side`, and otherwise a sorted copy. */
export function ensureSorted(fst: PackedFst, side: Side): PackedFst {
  return isSorted(fst, side) ? fst : arcSort(fst, side);
}
