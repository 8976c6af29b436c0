import { FstBuilder } from '../fst/builder.js';
import { EPSILON } from '../fst/fst.js';
import { materialize } from '../fst/on-demand.js';
import { ensureSorted } from '../fst/ops/arc-sort.js';
import { determinize } from '../fst/ops/determinize/determinize.js';
import { NotDeterminizable } from '../fst/ops/determinize/obstacle.js';
import { Encoder } from '../fst/ops/encode.js';
import { filterArcs } from '../fst/ops/map-arcs.js';
import { minimize } from '../fst/ops/minimize/minimize.js';
import { isDeterministic } from '../fst/ops/properties.js';
import { removeEpsilons } from '../fst/ops/remove-epsilons.js';
import { hasSilentCycle } from '../fst/ops/silent-cycles.js';
import { topologicalOrder } from '../fst/ops/top-sort.js';
import { trim } from '../fst/ops/trim.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { InputError } from '../support/errors.js';
import type { GrammarSymbols } from './grammar-symbols.js';
import type { WordGraph } from './word-graph.js';

/** Residuals this close count as equal in determinization. Finer keeps costs truer, and coarser merges more subsets. */
const DELTA = 1e-5;
/** Below this size G is made ε-free and minimal. From it on back-off arcs are kept, as removing them could blow G up. */
const KEEP_BACK_OFF_FROM_ARCS = 10_000;

/**
 * A deterministic G from any acceptor, in which each sentence costs what its best path did. Words whose label is 0
 * are left out. Costs an ε-removal and a determinization, which is exponential at worst.
 */
export function graphGrammarFst(
  { fst, written }: WordGraph,
  wordLabels: Int32Array,
  symbols: GrammarSymbols,
): PackedFst {
  const labels = fst.input.map((label) => (label === EPSILON ? EPSILON : wordLabels[label - 1]));
  const isPossible = (arc: number): boolean =>
    fst.weight[arc] < Infinity && (labels[arc] !== 0 || fst.input[arc] === EPSILON);
  const output = written
    ? fst.output.map((label) => symbols.words.label(written[label - 1]) ?? EPSILON)
    : labels;
  const sayable = trim(filterArcs(fst.with({ input: labels, output }), isPossible));
  if (written) return twoSidedGrammarFst(sayable, symbols);
  if (sayable.numArcs >= KEEP_BACK_OFF_FROM_ARCS && backsOff(sayable))
    return disambiguateChoices(withBackOffSymbol(sayable, symbols), symbols);
  const plain = removeEpsilons(sayable);
  return smallest(plain) ?? disambiguateChoices(plain, symbols);
}

/**
 * G from a transducer. That may not be functional, so it is optimized as an acceptor of label pairs, and disambiguation
 * symbols then separate its choices. An arc that writes a word and hears none reads a symbol too.
 */
function twoSidedGrammarFst(fst: PackedFst, symbols: GrammarSymbols): PackedFst {
  const plain = trim(removeEpsilons(fst));
  if (hasSilentCycle(plain, (label) => label === EPSILON)) {
    const cause =
      'the grammar has a cycle that writes words and hears none, on which a decoder would never end';
    throw new InputError({ cause, remedy: 'Give one of its arcs a word to hear' });
  }
  const pairs = new Encoder({ labels: true });
  const encoded = pairs.encode(plain);
  const G = pairs.decode(smallest(encoded) ?? encoded);
  return disambiguateChoices(withBackOffSymbol(G, symbols), symbols);
}

function withBackOffSymbol(fst: PackedFst, { backOff }: GrammarSymbols): PackedFst {
  return fst.with({ input: fst.input.map((label) => label || backOff) });
}

/** The minimal deterministic acceptor, if there is one. */
function smallest(acceptor: PackedFst): PackedFst | undefined {
  try {
    return minimize(materialize(determinize(acceptor, DELTA)));
  } catch (error) {
    if (error instanceof NotDeterminizable) return undefined;
    throw error;
  }
}

/** Whether it has ε-arcs that are shaped like an n-gram's: at most one from a state, and no cycle of them. */
function backsOff(fst: PackedFst): boolean {
  const epsilonArcs = filterArcs(fst, (arc) => fst.input[arc] === EPSILON);
  return (
    epsilonArcs.numArcs > 0 && isDeterministic(epsilonArcs) && topologicalOrder(epsilonArcs) !== undefined
  );
}

/**
 * Makes any machine deterministic in linear space: a state's nth arc with one label comes after n - 1 symbols.
 * So 0 ─a→ 1 and 0 ─a→ 2 become 0 ─a→ 1 and 0 ─#1→ 0′ ─a→ 2.
 */
export function disambiguateChoices(unsorted: PackedFst, symbols: GrammarSymbols): PackedFst {
  const fst = ensureSorted(unsorted, 'input');
  const { firstArc, input, output, weight, next } = fst;
  const builder = new FstBuilder(fst.semiring, Math.max(fst.numArcs, fst.numStates));
  builder.start = fst.start;
  for (let state = 0; state < fst.numStates; state++) builder.setFinal(builder.addState(), fst.final(state));
  for (let state = 0; state < fst.numStates; state++) {
    const layers = [state];
    for (let arc = firstArc[state], layer = 0; arc < firstArc[state + 1]; arc++) {
      layer = arc > firstArc[state] && input[arc] === input[arc - 1] ? layer + 1 : 0;
      if (layer === layers.length) {
        layers.push(builder.addState());
        builder.addArc(layers[layer - 1], symbols.of('choice'), EPSILON, fst.semiring.one, layers[layer]);
      }
      builder.addArc(layers[layer], input[arc], output[arc], weight[arc], next[arc]);
    }
  }
  return builder.build();
}
