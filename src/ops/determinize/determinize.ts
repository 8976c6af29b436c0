import type { Fst } from '../../fst/fst.js';
import { asImplicit, OnDemandFst } from '../../fst/on-demand.js';
import { DEFAULT_DELTA } from '../../fst/quantizer.js';
import { WatchedDeterminization } from './diagnosis.js';

/**
 * An equivalent machine in which no state has two arcs with one input label, computed on demand; ε counts as a
 * label. Arcs come out sorted by input. Weights and outputs are paid as early as the input read so far allows.
 *
 * `fst` should be trim. If it is not functional, or lacks the twins property, the error shows where. Time and
 * space are linear in the total size of the subsets, which is exponential at worst.
 */
export function determinize(fst: Fst, delta: number = DEFAULT_DELTA): Fst {
  return new OnDemandFst(new WatchedDeterminization(asImplicit(fst), delta));
}
