import { EPSILON } from '../fst/fst.js';
import { arcSort } from '../fst/ops/arc-sort.js';
import { LabelReach } from '../fst/ops/label-reach.js';
import { filterArcs } from '../fst/ops/map-arcs.js';
import { trim } from '../fst/ops/trim.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { DEFAULT_DELTA } from '../fst/quantizer.js';
import { LOG } from '../fst/semiring.js';
import { SymbolTable } from '../fst/symbol-table.js';
import { type LoopedGraph, storeLooped } from '../graph/index.js';
import { GRAPH_FILE, LABELS_FILE, PAIR_FILES, WORDS_FILE } from '../io/file-names.js';
import { findIn } from '../io/files.js';
import { encodeOpenFst } from '../io/openfst/write-binary.js';
import { encodeLookAhead } from '../io/openfst/write-look-ahead.js';
import { BACK_OFF_SYMBOL, isReserved, SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import { labelMeanings, labelTableLines } from './folder/label-table.js';
import type { CompiledGraph, OutputContext, OutputPlan, Target, WrittenGraph } from './target.js';
import { describeGraph, writeHclg } from './writers/hclg.js';
import { writeDisambigLabels } from './writers/kaldi-tables.js';
import { writeWordTables } from './writers/word-tables.js';

const [LOOK_AHEAD_FILE, LOOK_AHEAD_GRAMMAR_FILE] = PAIR_FILES;

/** Vosk with a dynamic graph: the pair that Kaldi's `mkgraph_lookahead.sh` writes. */
export const voskLookahead: Target<'vosk-lookahead'> = {
  name: 'vosk-lookahead',
  models: ['kaldi', 'vosk'],
  refuses: ['words', 'fstType', 'aligned', 'copies'],
  // The formula has no grammar here, so pushing in the log semiring would only count the words that can follow.
  fixed: { push: 'tropical' },
  folderWarnings(files, folder) {
    const file = findIn(files, folder, GRAPH_FILE);
    return file
      ? [{ file, cause: 'Vosk will load this instead of the new pair', remedy: 'Move it away' }]
      : [];
  },
  labels: 'transition-ids',
  composesGrammar: true,
  files: [LOOK_AHEAD_FILE, LOOK_AHEAD_GRAMMAR_FILE],
  write: writeLookAheadPair,
  open: async (folder) => [await folder.fst(LOOK_AHEAD_FILE), await folder.fst(LOOK_AHEAD_GRAMMAR_FILE)],
};

/** A whole Vosk model, with the kind of graph that its download has. */
export const vosk: Target<'vosk'> = {
  name: 'vosk',
  models: ['kaldi', 'vosk'],
  problems: ({ output }) =>
    output.selfLoops
      ? []
      : [{ path: ['output', 'selfLoops'], cause: 'Vosk cannot search a graph without self-loops' }],
  labels: 'transition-ids',
  files: [GRAPH_FILE],
  writeTables: writeWordTables,
  write: writeHclg,
  open: async (folder) => [await folder.fst(GRAPH_FILE)],
  asPair: { ...voskLookahead, name: 'vosk' },
};

/**
 * Writes HCLr and Gr, which a decoder composes as it searches. Words are renumbered so that those which can
 * follow a state form few intervals. The disambiguation symbols are erased, which makes HCLr smaller, and Gr backs
 * off on ε, as the grammars that Vosk makes at run time do.
 */
async function writeLookAheadPair(
  compiled: CompiledGraph,
  plan: OutputPlan,
  context: OutputContext,
): Promise<WrittenGraph> {
  const { stages, writer } = context;
  const { model, tables } = plan;
  const G = plan.grammar;
  const graph = compiled as LoopedGraph;
  const shift = roundingShift(G);
  let reach!: LabelReach;
  const ranks = (side: Int32Array): Int32Array => side.map((word) => reach.rankOf.get(word) ?? EPSILON);
  const HCLr = stages.fst('HCLr', () => {
    const HCL = storeLooped(graph);
    reach = new LabelReach(HCL);
    const weight = shifted(HCL.weight, HCL.output, -shift);
    return arcSort(HCL.with({ output: ranks(HCL.output), weight }), 'output');
  });
  // As in Kaldi, a lang folder's G.fst goes on writing the numbers of its words.txt.
  const words =
    'copies' in tables && WORDS_FILE in tables.copies ? undefined : rankedWords(reach, plan.words);
  const Gr = stages.fst('Gr', () => {
    const input = ranks(G.input);
    // A two-sided grammar can write words that nobody says, which are numbered after the ranks.
    const output = !words
      ? G.output
      : G.output.map((word) => word && (reach.rankOf.get(word) ?? words.add(plan.words.describe(word))));
    // A lang folder's G can have words that its L lacks.
    const isSayable = (arc: number): boolean =>
      input[arc] !== EPSILON || isReserved(plan.words.describe(G.input[arc]));
    const ranked = G.with({ input, output, weight: shifted(G.weight, input, shift) });
    return arcSort(trim(filterArcs(ranked, isSayable)), 'input');
  });
  return stages.task('write', async () => {
    await writer.fst(LOOK_AHEAD_FILE, encodeLookAhead(HCLr, reach));
    await writer.fst(LOOK_AHEAD_GRAMMAR_FILE, encodeOpenFst({ fst: Gr }, 'const'));
    writeDisambigLabels(plan, writer);
    if ('copies' in tables)
      writer.table(
        'relabel',
        Array.from(reach.rankOf, (pair) => pair.join('\t')),
      );
    writer.table(LABELS_FILE, labelTableLines(labelMeanings(model, graph.newLabel)));
    await writeWordTables(plan, writer, words);
    return describeGraph({ [LOOK_AHEAD_FILE]: HCLr, [LOOK_AHEAD_GRAMMAR_FILE]: Gr }, writer);
  });
}

/**
 * OpenFst's look-ahead filter charges each arc the total weight of the words that can follow, and later refunds that
 * weight quantized. The total over all unigrams occurs so often that its rounding error would add up. This returns the
 * cost to move, for each word, from HCLr to Gr, so that the total is an exact multiple of the quantum.
 */
function roundingShift(G: PackedFst): number {
  let widest = 0;
  for (let state = 1; state < G.numStates; state++)
    if (G.outDegree(state) > G.outDegree(widest)) widest = state;
  const { output, weight, begin, end } = G.arcs(widest);
  let total = LOG.zero;
  for (let arc = begin; arc < end; arc++) if (output[arc] !== EPSILON) total = LOG.plus(total, weight[arc]);
  return total === LOG.zero ? 0 : Math.round(total / DEFAULT_DELTA) * DEFAULT_DELTA - total;
}

function shifted(weight: Float32Array, words: Int32Array, shift: number): Float32Array {
  return weight.map((cost, arc) => (words[arc] === EPSILON ? cost : cost + shift));
}

function rankedWords({ rankOf, finalRank }: LabelReach, words: SymbolTable): SymbolTable {
  const byRank: string[] = [];
  byRank[finalRank - 1] = SENTENCE_END;
  for (const [label, rank] of rankOf) byRank[rank - 1] = words.describe(label);
  return SymbolTable.of([...byRank, BACK_OFF_SYMBOL, SENTENCE_START]);
}
