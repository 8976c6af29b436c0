import { InputError } from '../../../support/errors.js';
import { EPSILON } from '../../fst.js';
import type { PackedFst } from '../../packed-fst.js';
import { TROPICAL } from '../../semiring.js';
import { distancesFromStart } from '../shortest-distance.js';

/**
 * Whether some cycle of a trim machine writes more labels than it reads, so that the output can get any distance
 * ahead. With a cost of 1 for reading and -1 for writing, that is a negative cycle. O(VE) at worst.
 */
export function canOutputRunAhead(fst: PackedFst): boolean {
  const { input, output } = fst;
  const weight = fst.weight.map((_, arc) => +(input[arc] !== EPSILON) - +(output[arc] !== EPSILON));
  try {
    distancesFromStart(fst.with({ semiring: TROPICAL, weight }), 0);
    return false;
  } catch (error) {
    if (error instanceof InputError) return true;
    throw error;
  }
}
