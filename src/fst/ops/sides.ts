import type { Fst } from '../fst.js';
import { materialize } from '../on-demand.js';
import type { PackedFst } from '../packed-fst.js';
import type { Side } from './arc-sort.js';

/**
 * Returns the machine with each arc's input and output swapped.
 *
 * Requires nothing of the machine.
 *
 * Cost: O(1) for a stored machine, whose columns are shared.
 *
 * @example
 * const builder = new FstBuilder(TROPICAL);
 * builder.start = builder.addState();
 * builder.setFinal(builder.addState());
 * builder.addArc(0, 1, 7, 0, 1);
 * bestPaths(invert(builder.build())); // => [{ input: [7], output: [1], weight: 0 }]
 */
export function invert(original: Fst): PackedFst {
  const fst = materialize(original);
  return fst.with({ input: fst.output, output: fst.input });
}

/**
 * Returns the acceptor of one side's strings.
 *
 * Requires nothing of the machine.
 *
 * Cost: O(1) for a stored machine, whose columns are shared.
 *
 * @example
 * const builder = new FstBuilder(TROPICAL);
 * builder.start = builder.addState();
 * builder.setFinal(builder.addState());
 * builder.addArc(0, 1, 7, 0, 1);
 * bestPaths(project(builder.build(), 'output')); // => [{ input: [7], output: [7], weight: 0 }]
 */
export function project(original: Fst, side: Side = 'input'): PackedFst {
  const fst = materialize(original);
  return fst.with({ input: fst[side], output: fst[side] });
}
