import type { PackedFst } from '../packed-fst.js';
import { ensureSorted, type Side } from './arc-sort.js';

// Each of these looks at every arc once, after sorting if it has to.

export function isAcceptor({ input, output }: PackedFst): boolean {
  if (input !== output)
    for (let arc = 0; arc < input.length; arc++) if (input[arc] !== output[arc]) return false;
  return true;
}

export function isUnweighted({ semiring: { one, zero }, weight, finalWeight }: PackedFst): boolean {
  return [weight, finalWeight].every((column) => column.every((value) => value === one || value === zero));
}

/** Whether no state has two arcs with one label on `side`. ε counts as a label. */
export function isDeterministic(fst: PackedFst, side: Side = 'input'): boolean {
  const { firstArc, [side]: label } = ensureSorted(fst, side);
  for (let state = 0; state < fst.numStates; state++) {
    for (let arc = firstArc[state] + 1; arc < firstArc[state + 1]; arc++)
      if (label[arc - 1] === label[arc]) return false;
  }
  return true;
}

/** Labels below this are flagged in an array, which is faster than a set. 4 MB covers a large vocabulary. */
const USUAL_LABEL_LIMIT = 2 ** 22;

/** The labels that occur in a column, in order of first appearance. O(E). */
export function distinctLabels(labels: Int32Array): number[] {
  const seen = new Uint8Array(USUAL_LABEL_LIMIT);
  const found = new Set<number>();
  for (let arc = 0; arc < labels.length; arc++) {
    if (seen[labels[arc]] === 1) continue;
    seen[labels[arc]] = 1;
    found.add(labels[arc]);
  }
  return [...found];
}
