import { EPSILON } from '../fst/fst.js';
import { materialize } from '../fst/on-demand.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { compose } from '../ops/compose/compose.js';
import { determinize } from '../ops/determinize/determinize.js';
import { removeEpsilons } from '../ops/remove-epsilons.js';
import { trim } from '../ops/trim.js';
import type { Grammar } from '../sources/read-grammar.js';

/**
 * Takes the costs of the grammar that a word lattice was decoded with out of it, and puts another's in with exact
 * back-off. Both must number words as the lattice does. A sentence with a word that `to` lacks is dropped.
 * The lattice must be acyclic. Costs two compositions and a determinization, at the lattice's scale.
 */
export function rescore(lattice: PackedFst, from: Grammar, to: Grammar): PackedFst {
  // The search took the cheapest way through `from`, backing off at will. Negated, that is the best path to find.
  const backingOff = from.fst.with({
    input: from.fst.input.map((label) => (label === from.backOff ? EPSILON : label)),
  });
  const acoustic = negated(
    materialize(determinize(removeEpsilons(materialize(compose(negated(lattice), backingOff))))),
  );
  return trim(materialize(compose(acoustic, to.fst, { failure: to.backOff })));
}

function negated(fst: PackedFst): PackedFst {
  const negate = (column: Float32Array): Float32Array =>
    column.map((cost) => (cost === Infinity ? cost : -cost));
  return fst.with({ weight: negate(fst.weight), finalWeight: negate(fst.finalWeight) });
}
