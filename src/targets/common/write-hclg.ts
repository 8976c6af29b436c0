import type { LoopedFst } from '../../components/looped-fst.js';
import { addSelfLoopsInPlace } from '../../components/self-loops.js';
import { GRAPH_FILE, LABELS_FILE } from '../../folder/file-names.js';
import { writePart } from '../../folder/folder-writer.js';
import { labelTableLines } from '../../formats/label-table.js';
import {
  ARC_BYTES,
  CONST_STATE_BYTES,
  type FstType,
  VECTOR_STATE_BYTES,
} from '../../formats/openfst/layout.js';
import { encodeArcs, encodeHead } from '../../formats/openfst/write-binary.js';
import { materialize } from '../../fst/on-demand.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import type { OutputContext, OutputPlan, WrittenGraph } from '../target.js';
import { labelMeanings, targetLabels } from './labels.js';
import { writeCopies } from './write-copies.js';
import { type Measurements, WRITE_STATES } from './write-states.js';

/**
 * A smaller graph is written in less time than a thread takes to start.
 * No measurement fixes the figure. Lower wastes a worker's start, and higher leaves a core idle for longer.
 */
const WORKER_FROM_ARCS = 1_500_000;

export function prepareToWriteHclg(graph: PackedFst, { pool }: OutputContext): void {
  if (graph.numArcs >= WORKER_FROM_ARCS) pool.prepare();
}

/** Gives N its self-loops and the target's labels, and writes it in each form asked for. */
export async function writeHclg(
  N: PackedFst,
  plan: OutputPlan,
  context: OutputContext,
): Promise<WrittenGraph> {
  const { stages, writer } = context;
  const { model, settings } = plan;
  const newLabel = targetLabels(model, settings.labels);
  const fst = stages.fst('HCLG', () =>
    addSelfLoopsInPlace(N, settings.selfLoops ? model.states : [], settings.selfLoopScale, newLabel),
  );
  return stages.task('write', async () => {
    const finishFile = await beginGraphFile(fst, settings.fstType, context);
    const meanings = labelMeanings(model, newLabel);
    writer.table(LABELS_FILE, labelTableLines(meanings));
    const { checksums, outgoingLogMass } = await finishFile();
    await writeCopies(GRAPH_FILE, () => materialize(fst), meanings, plan, context);
    const { bytes } = writer.files[GRAPH_FILE];
    return {
      graph: { file: GRAPH_FILE, states: fst.numStates, arcs: fst.numArcs, bytes, checksums },
      outgoingLogMass,
    };
  });
}

/** Writes the head and the arcs, while a worker writes the states. The function returned waits for those. */
async function beginGraphFile(
  fst: LoopedFst,
  type: FstType,
  { writer, pool }: OutputContext,
): Promise<() => Promise<Measurements>> {
  const { destination } = writer;
  const head = encodeHead({ fst }, type);
  await writer.fst(GRAPH_FILE, [head]);
  const table =
    destination && type === 'const' ? { destination, name: GRAPH_FILE, position: head.length } : undefined;
  const finishStates = pool.send(
    WRITE_STATES,
    { plan: fst.plan, table },
    fst.loopless.numArcs >= WORKER_FROM_ARCS,
  );
  const stateBytes = fst.numStates * (type === 'const' ? CONST_STATE_BYTES : VECTOR_STATE_BYTES);
  if (destination)
    await writePart(destination, GRAPH_FILE, encodeArcs(fst, type), head.length + (table ? stateBytes : 0));
  writer.files[GRAPH_FILE].bytes += stateBytes + ARC_BYTES * fst.numArcs;
  return finishStates;
}
