import { LimitError } from '../../../support/errors.js';
import type { PackedFst } from '../../packed-fst.js';
import { topologicalOrder } from '../top-sort.js';

/** A small machine gets a few seconds, and a large one room to grow a hundredfold. More would delay the error. */
const LEAST_WORK = 300_000;
const WORK_PER_ARC = 100;

/**
 * A meter for a subset construction that may have no end. Call it with the size of each subset made. On a machine
 * with cycles it throws once they are out of all proportion; without cycles the construction always ends.
 */
export function patienceWith(fst: PackedFst, operation: string): (size: number) => void {
  let left = topologicalOrder(fst) ? Infinity : LEAST_WORK + WORK_PER_ARC * fst.numArcs;
  return (size) => {
    left -= size;
    if (left >= 0) return;
    throw new LimitError({
      cause: `${operation} does not end: cycles that read the same labels seem to differ in weight or output`,
      remedy: 'Encode the weights or the labels first',
    });
  };
}
