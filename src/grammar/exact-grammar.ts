import { exactBackOff } from '../fst/ops/exact-back-off.js';
import { filterArcs } from '../fst/ops/filter-arcs.js';
import { trim } from '../fst/ops/trim.js';
import type { PackedFst } from '../fst/packed-fst.js';
import type { NgramTrie } from '../lm/trie.js';
import type { Team } from '../threads/team.js';
import { disambiguateChoices } from './acceptor-fst.js';
import type { GrammarSymbols } from './grammar-symbols.js';
import { grammarFst } from './ngram-fst.js';

/** Stands in for a probability of 0, whose arc G would lack, so that backing off is barred there too. */
const NEARLY_IMPOSSIBLE = 1e20;

/** A deterministic G in which a sentence's best path costs just what the n-gram model says. */
export async function exactGrammarFst(
  trie: NgramTrie,
  wordLabels: Int32Array,
  symbols: GrammarSymbols,
  team: Team,
): Promise<PackedFst> {
  const logProb = trie.logProb.map((own) => Math.max(own, -NEARLY_IMPOSSIBLE));
  const G = exactBackOff(
    await grammarFst({ ...trie, logProb }, wordLabels, symbols.backOff, team),
    symbols.backOff,
  );
  const finalWeight = G.finalWeight.map((cost) => (cost < NEARLY_IMPOSSIBLE ? cost : Infinity));
  const possible = filterArcs(G.with({ finalWeight }), (arc) => G.weight[arc] < NEARLY_IMPOSSIBLE);
  return disambiguateChoices(trim(possible), symbols);
}
