import { Arcs } from '../fst/arcs.js';
import { EPSILON } from '../fst/fst.js';
import { exactBackOff } from '../fst/ops/exact-back-off.js';
import { filterArcs } from '../fst/ops/map-arcs.js';
import { trim } from '../fst/ops/trim.js';
import { type FstColumns, PackedFst } from '../fst/packed-fst.js';
import { FstPacker } from '../fst/packer.js';
import { TROPICAL } from '../fst/semiring.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { isReserved, SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import { findChild, linkChildren, type NgramTrie, NO_NODE, orderOf, ROOT } from '../lm/index.js';
import { allocate, lowerBound } from '../support/arrays.js';
import { mapRanges, type Ranges, rangesOf, rangeWork } from '../threads/ranges.js';
import type { Team } from '../threads/team.js';
import { disambiguateChoices } from './acceptor-fst.js';
import type { GrammarSymbols } from './grammar-symbols.js';

/** Stand-ins, among word labels, for the words that get no arc. */
const UNSAYABLE = 0;
const STARTS = -1;
const ENDS = -2;

/** Stands in for a probability of 0, whose arc G would lack, so that backing off is barred there too. */
const NEARLY_IMPOSSIBLE = 1e20;
/**
 * Work of fewer grains than this stays on one thread. The medium English model has half as many: its G takes a tenth of a
 * second, and a worker may be busy with the acoustic model for longer.
 */
const SHARED_FROM_GRAINS = 64;

type Nodes = Omit<NgramTrie, 'words'>;

interface Histories {
  /** The nodes that become states, the root first. */
  histories: Int32Array;
  /** The state of each node of the trie, or 0 if it is not a history. */
  stateOf: Int32Array;
}

/** What the threads share as they fill in G. `suffix` links each n-gram to its longest proper suffix in the trie. */
interface Layout extends Histories {
  nodes: Nodes;
  labelOf: Int32Array;
  backOff: number;
  suffix: Int32Array;
  G: Omit<FstColumns, 'semiring' | 'start'>;
}

/**
 * G: a state for each history, an arc for each n-gram, and a back-off arc that reads #0 and writes nothing.
 * N-grams with a word whose label is 0 are left out. A history with no continuation gets no state; its
 * back-off weight joins the arcs that would enter it.
 *
 * In a bigram model whose only bigram is "a b", the states are the empty history (), (<s>) and (a):
 *
 *     ()  ─a:a→  (a)   P(a)
 *     ()  ─b:b→  ()    P(b) × backoff(b), since no bigram begins with b
 *     (a) ─b:b→  ()    P(b | a) × backoff(b)
 *     (a) ─#0:ε→ ()    backoff(a)
 *
 * (<s>) is the start, and only backs off. P(</s> | history) is a final weight, and not an arc.
 * Costs a search and at most a back-off chain for each n-gram.
 */
export async function grammarFst(
  trie: NgramTrie,
  wordLabels: Int32Array,
  backOff: number,
  team: Team,
): Promise<PackedFst> {
  const { words, ...nodes } = trie;
  const labelOf = wordLabels.slice();
  labelOf[words.indexOf(SENTENCE_START)] = STARTS;
  labelOf[words.indexOf(SENTENCE_END)] = ENDS;
  const startNode = orderOf(trie) > 1 ? findChild(trie, ROOT, labelOf.indexOf(STARTS)) : NO_NODE;
  const { histories, stateOf, firstArc } = chooseHistories(trie, labelOf, startNode);

  // Each order's links start from those of the order before.
  const suffix = allocate(Int32Array, trie.word.length, true);
  for (let order = 2; order <= orderOf(trie); order++) {
    const size = trie.firstOfOrder[order + 1] - trie.firstOfOrder[order];
    await mapRanges(team, SUFFIX_LINKS, { nodes, suffix, order }, piecesOf(size, team));
  }

  const numArcs = firstArc[histories.length];
  const { input, output, weight, next } = Arcs.withCapacity(numArcs, true);
  const finalWeight = allocate(Float32Array, histories.length, true);
  const G = { finalWeight, firstArc, input, output, weight, next };
  const layout = { nodes, labelOf, backOff, histories, stateOf, suffix, G };
  // Counting one arc more ensures that there is a range to fill in the root, even if G has no arcs.
  const hasImpossible = await mapRanges(team, GRAMMAR_ARCS, layout, piecesOf(numArcs + 1, team));
  const start = startNode === NO_NODE ? 0 : stateOf[startNode];
  const fst = new PackedFst({ ...G, semiring: TROPICAL, start });
  return hasImpossible.includes(true) ? filterArcs(fst, (arc) => weight[arc] !== Infinity) : fst;
}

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

/** The grammar of any sequence of `words`, at no cost. */
export function wordLoop(words: SymbolTable): PackedFst {
  const packer = new FstPacker(TROPICAL, 1, words.size);
  for (const [word, label] of words) if (!isReserved(word)) packer.addArc(label, label, 0, 0);
  packer.endState(0);
  return packer.finish(0);
}

function piecesOf(size: number, team: Team): Ranges {
  return size < SHARED_FROM_GRAINS * team.grain ? { size, count: 1, length: size } : rangesOf(size, team);
}

/** Computes the suffix links of the n-grams of one order. Each range handles the parents whose first child lies in it. */
export const SUFFIX_LINKS = rangeWork(
  'suffix links',
  ({ nodes, suffix, order }: { nodes: Nodes; suffix: Int32Array; order: number }) => {
    const { firstChild, firstOfOrder } = nodes;
    const parentAt = (offset: number): number =>
      lowerBound(firstChild, firstOfOrder[order - 1], firstOfOrder[order], firstOfOrder[order] + offset);
    return (begin, end) => linkChildren(nodes, suffix, parentAt(begin), parentAt(end));
  },
);

/**
 * Fills in G's arcs. Each range handles the states whose first arc lies in it, and returns whether any cost is infinite.
 */
export const GRAMMAR_ARCS = rangeWork('grammar arcs', (layout: Layout) => {
  const { nodes, labelOf, backOff, histories, stateOf, suffix, G } = layout;
  const { firstChild, word, logProb, logBackoff } = nodes;
  const { firstArc, finalWeight, input, output, weight, next } = G;
  const setArc = (arc: number, reads: number, writes: number, logWeight: number, target: number): void => {
    let node = target;
    let total = logWeight;
    for (; node !== ROOT && stateOf[node] === 0; node = suffix[node]) total += logBackoff[node];
    input[arc] = reads;
    output[arc] = writes;
    weight[arc] = toCost(total);
    next[arc] = stateOf[node];
  };
  const fillState = (state: number): void => {
    const history = histories[state];
    let arc = firstArc[state];
    finalWeight[state] = Infinity;
    if (history !== ROOT)
      setArc(firstArc[state + 1] - 1, backOff, EPSILON, logBackoff[history], suffix[history]);
    for (let node = firstChild[history]; node < firstChild[history + 1]; node++) {
      const label = labelOf[word[node]];
      if (label > 0) setArc(arc++, label, label, logProb[node], node);
      else if (label === ENDS) finalWeight[state] = toCost(logProb[node]);
    }
  };
  return (begin, end) => {
    const [first, last] = [begin, end].map((arc) => lowerBound(firstArc, 0, histories.length, arc));
    for (let state = first; state < last; state++) fillState(state);
    return weight.subarray(firstArc[first], firstArc[last]).includes(Infinity);
  };
});

/**
 * Numbers the states, and counts their arcs so that any thread can fill them in. The graph's numbering follows from
 * G's, so this goes by the words' labels, and not by the order in which a file happened to list them.
 */
function chooseHistories(
  trie: NgramTrie,
  labelOf: Int32Array,
  startNode: number,
): Histories & { firstArc: Int32Array } {
  const { firstChild, word } = trie;
  // Only the pages that are written to take memory.
  const maxStates = trie.firstOfOrder[orderOf(trie)];
  const histories = allocate(Int32Array, maxStates, true);
  const firstArc = allocate(Int32Array, maxStates + 1, true);
  const stateOf = allocate(Int32Array, word.length, true);
  const continues = (node: number): boolean => {
    for (let child = firstChild[node]; child < firstChild[node + 1]; child++) {
      if (labelOf[word[child]] !== UNSAYABLE) return true;
    }
    return false;
  };
  const byLabel = (a: number, b: number): number => labelOf[word[a]] - labelOf[word[b]];
  let numStates = 1;
  for (let state = 0; state < numStates; state++) {
    const history = histories[state];
    const firstNew = numStates;
    let isInOrder = true;
    let numArcs = history === ROOT ? 0 : 1;
    for (let node = firstChild[history]; node < firstChild[history + 1]; node++) {
      const isSaid = labelOf[word[node]] > 0;
      if (isSaid) numArcs++;
      if (node !== startNode && !(isSaid && continues(node))) continue;
      isInOrder &&= numStates === firstNew || byLabel(histories[numStates - 1], node) < 0;
      histories[numStates++] = node;
    }
    if (!isInOrder) histories.subarray(firstNew, numStates).sort(byLabel);
    for (let child = firstNew; child < numStates; child++) stateOf[histories[child]] = child;
    firstArc[state + 1] = firstArc[state] + numArcs;
  }
  return {
    histories: histories.subarray(0, numStates),
    stateOf,
    firstArc: firstArc.subarray(0, numStates + 1),
  };
}

function toCost(log10: number): number {
  return Math.fround(0 - log10 * Math.LN10);
}
