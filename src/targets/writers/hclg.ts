import { join } from 'node:path';
import { addCounts } from '../../fst/ops/summarize.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { TROPICAL } from '../../fst/semiring.js';
import { type LoopedGraph, storeLooped } from '../../graph/looped-graph.js';
import { addSelfLoops } from '../../graph/self-loops.js';
import { GRAPH_FILE, LABELS_FILE } from '../../io/file-names.js';
import { ARC_BYTES, CONST_STATE_BYTES, paddingAfter, VECTOR_STATE_BYTES } from '../../io/openfst/layout.js';
import { encodeHead } from '../../io/openfst/write-binary.js';
import { mapRanges } from '../../threads/ranges.js';
import { addChecksums, checksumsOfStart } from '../folder/checksums.js';
import { labelTableLines } from '../folder/label-table.js';
import { labelMeanings, targetLabels } from '../folder/labels.js';
import type { OutputContext, OutputPlan, Settings, WrittenGraph } from '../target.js';
import { writeCopies } from './copies.js';
import { WRITE_SLICES } from './write-slices.js';

/**
 * Gives N its self-loops and the target's labels, and writes it in each form asked for. In a part of a graph, the labels
 * after the model's become `junctions`.
 */
export async function writeHclg(
  N: PackedFst,
  plan: OutputPlan,
  context: OutputContext,
  { file = GRAPH_FILE, junctions = [] }: { file?: string; junctions?: number[] } = {},
): Promise<WrittenGraph> {
  const { stages, writer, pool } = context;
  const { model, settings } = plan;
  const newLabel = Int32Array.from([...targetLabels(model, settings.labels), ...junctions]);
  const graph = await stages.sized('HCLG', () =>
    addSelfLoops(pool, N, settings.selfLoops ? model.states : [], settings.selfLoopScale, newLabel),
  );
  return stages.task('write', async () => {
    const written = await writeGraphFile(graph, file, settings, context);
    const meanings = labelMeanings(model, newLabel);
    writer.table(LABELS_FILE, labelTableLines(meanings));
    await writeCopies(file, () => storeLooped(graph), meanings, plan, context);
    return written;
  });
}

/** The sizes are known, and so is each state's place in the file. Any thread can therefore write any slice. */
async function writeGraphFile(
  graph: LoopedGraph,
  name: string,
  { fstType: type, aligned: isAligned = false }: Settings,
  { writer, pool }: OutputContext,
): Promise<WrittenGraph> {
  const { start, numStates, numArcs } = graph;
  const { destination } = writer;
  const head = encodeHead({ fst: { semiring: TROPICAL, start, numStates, numArcs } }, type, { isAligned });
  const stateBytes = (type === 'const' ? CONST_STATE_BYTES : VECTOR_STATE_BYTES) * numStates;
  const padding = paddingAfter(stateBytes, isAligned);
  await writer.fst(name, [head]);
  const file = destination && {
    path: join(destination.staging, name),
    shownAs: join(destination.folder, name),
  };
  const slices = await mapRanges(
    pool,
    WRITE_SLICES,
    { graph, type, file, headBytes: head.length, padding },
    graph.ranges,
  );
  const bytes = head.length + stateBytes + padding + ARC_BYTES * numArcs;
  writer.files[name].bytes = bytes;
  const checksums = addChecksums([checksumsOfStart(start), ...slices.map((slice) => slice.checksums)]);
  const counts = addCounts(slices.map((slice) => slice.counts));
  return {
    graph: { file: name, states: numStates, arcs: numArcs, bytes, checksums, counts },
    outgoingLogMass: {
      min: Math.min(...slices.map(({ mass }) => mass.min)),
      max: Math.max(...slices.map(({ mass }) => mass.max)),
    },
  };
}
