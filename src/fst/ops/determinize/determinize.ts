import type { Fst } from '../../fst.js';
import { asImplicit, OnDemandFst } from '../../on-demand.js';
import { DEFAULT_DELTA } from '../../quantizer.js';
import { Determinization } from './determinization.js';

/**
 * Returns an equivalent machine in which no state has two arcs with one input label, computed on demand; ε counts
 * as a label. Arcs come out sorted by input. Weights and outputs come as early as the input read so far allows.
 *
 * Requires a functional machine with the twins property, which should be trim. Otherwise reading the result throws
 * an `InputError` that shows where. `determinizeRelation` takes a machine that is not functional.
 *
 * Cost: time and space linear in the total size of the subsets, which is exponential at worst.
 *
 * See Mohri, "Statistical Natural Language Processing", under "Determinization".
 *
 * @example
 * const builder = new FstBuilder(TROPICAL);
 * builder.start = builder.addState();
 * builder.setFinal(builder.addState());
 * builder.addArc(0, 1, 1, 2, 1);
 * builder.addArc(0, 1, 1, 5, 1);
 * arcsOf(determinize(builder.build()), 0); // => [{ input: 1, output: 1, weight: 2, next: 1 }]
 */
export function determinize(fst: Fst, delta: number = DEFAULT_DELTA): Fst {
  return new OnDemandFst(new Determinization(asImplicit(fst), delta));
}
