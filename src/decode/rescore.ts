import { EPSILON } from '../fst/fst.js';
import { materialize } from '../fst/on-demand.js';
import { compose } from '../fst/ops/compose/compose.js';
import { determinize } from '../fst/ops/determinize/determinize.js';
import { removeEpsilons } from '../fst/ops/remove-epsilons.js';
import { trim } from '../fst/ops/trim.js';
import type { PackedFst } from '../fst/packed-fst.js';
import type { Grammar } from '../library/read-grammar.js';

/**
 * Returns a word lattice with the costs of `from`, the grammar that it was decoded with, taken out, and those of
 * `to` put in with exact back-off. A sentence with a word that `to` lacks is dropped.
 *
 * Requires an acyclic lattice, and grammars that number words as it does.
 *
 * Cost: two compositions and a determinization, at the lattice's scale.
 *
 * @example
 * const grammar = await readGrammar('data/tiny/lm.arpa');
 * const lattice = linearAcceptor([grammar.words.label('tie')]);
 * const [best] = bestPaths(rescore(lattice, grammar, grammar));
 * best.output.map((word) => grammar.words.symbol(word)); // => ['tie']
 */
export function rescore(lattice: PackedFst, from: Grammar, to: Grammar): PackedFst {
  // The search charged each sentence its cheapest path through `from`, with back-off arcs as ε. Determinizing the
  // negated lattice composed with `from` picks that same path, and negating again leaves the lattice less its cost.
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
