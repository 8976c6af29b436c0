import { logMassRange, type MassRange } from '../../fst/ops/outgoing-mass.js';
import { addCounts, type FstCounts, pieceCounter } from '../../fst/ops/summarize.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { TROPICAL } from '../../fst/semiring.js';
import { attach } from '../../fst/shared-fst.js';
import { type LoopedGraph, PiecePacker, storeLooped } from '../../graph/index.js';
import { GRAPH_FILE, LABELS_FILE } from '../../io/file-names.js';
import type { Files, OutputFile, WritableFile } from '../../io/files.js';
import { BodyEncoder } from '../../io/openfst/body-encoder.js';
import {
  ARC_BYTES,
  CONST_STATE_BYTES,
  type FstType,
  paddingAfter,
  VECTOR_STATE_BYTES,
} from '../../io/openfst/layout.js';
import { encodeHead } from '../../io/openfst/write-binary.js';
import { mapRanges, rangeWork } from '../../threads/ranges.js';
import {
  addChecksums,
  type Checksums,
  checksummer,
  checksumsOf,
  checksumsOfStart,
} from '../folder/checksums.js';
import type { FolderWriter } from '../folder/folder-writer.js';
import { labelMeanings, labelTableLines } from '../folder/label-table.js';
import type { CompiledGraph, OutputContext, OutputPlan, Settings, WrittenGraph } from '../target.js';
import { writeCopies } from './copies.js';

/** The graph is made and encoded in pieces of this many states, which stay in the processor's cache until written. */
const PIECE_STATES = 4096;

/** Writes a graph of HMMs in each form asked for, and the meanings of its labels. */
export function writeHclg(
  compiled: CompiledGraph,
  plan: OutputPlan,
  context: OutputContext,
  file = GRAPH_FILE,
): Promise<WrittenGraph> {
  const { stages, writer } = context;
  const { model, settings } = plan;
  const graph = compiled as LoopedGraph;
  return stages.task('write', async () => {
    const written = await writeGraphFile(graph, file, settings, context);
    const meanings = labelMeanings(model, graph.newLabel);
    writer.table(LABELS_FILE, labelTableLines(meanings));
    await writeCopies(file, () => storeLooped(graph), meanings, plan, context);
    return written;
  });
}

/** Every state's offset in the file is known in advance, so threads write their ranges of states independently. */
async function writeGraphFile(
  graph: LoopedGraph,
  name: string,
  { fstType: type, aligned: isAligned = false }: Settings,
  { writer, pool }: OutputContext,
): Promise<WrittenGraph> {
  const { start, numStates, numArcs } = graph;
  const head = encodeHead({ fst: { semiring: TROPICAL, start, numStates, numArcs } }, type, { isAligned });
  const stateBytes = (type === 'const' ? CONST_STATE_BYTES : VECTOR_STATE_BYTES) * numStates;
  const padding = paddingAfter(stateBytes, isAligned);
  // Only the header is written here. The threads fill in the states and arcs after it.
  await writer.fst(name, [head]);
  const file = writer.placeOf(name);
  const writing = { graph, type, file, headBytes: head.length, padding };
  const slices = await mapRanges(pool, writeSlices(writer.storage), writing, graph.ranges);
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

interface Measures {
  checksums: Checksums;
  counts: FstCounts;
}

interface Writing {
  graph: LoopedGraph;
  type: FstType;
  headBytes: number;
  /** The bytes between the state table and the arcs of an aligned file. */
  padding: number;
  /** The file, which holds its header already. Without one, the graph is only measured. */
  file: OutputFile | undefined;
}

/** Makes a range of the finished graph piece by piece, writes each at its place in the file, and measures it. */
export const writeSlices = (files: Files) =>
  rangeWork('write slices', ({ graph, type, headBytes, padding, file }: Writing) => {
    const loopless = attach(graph.loopless);
    const { firstArcs } = graph;
    // A piece lies within one range, and every copy of a state but the first has an arc. That bounds a piece's size.
    const maxArcs = Math.max(0, ...firstArcs.slice(1).map((end, range) => end - firstArcs[range]));
    const maxStates = maxArcs + PIECE_STATES;
    const packer = new PiecePacker(graph, maxStates, maxArcs);
    const { piece } = packer;
    const encoder = new BodyEncoder(piece, maxStates + maxArcs);
    const [sum, count] = [checksummer(piece), pieceCounter(piece)];

    const writeRange = (begin: number, end: number, range: number, out?: WritableFile): Measures => {
      const sums: Checksums[] = [];
      const counts: FstCounts[] = [];
      for (let state = begin, arcsBefore = firstArcs[range]; state < end; state += PIECE_STATES) {
        const numStates = packer.pack(state, Math.min(state + PIECE_STATES, end));
        const statesBefore = graph.firstCopy[state];
        const entry = (type === 'const' ? CONST_STATE_BYTES : VECTOR_STATE_BYTES) * statesBefore;
        // A const file has all its states before its arcs, and a vector file has each state before its own arcs.
        const stateBytes = type === 'const' ? CONST_STATE_BYTES * graph.numStates + padding : entry;
        if (type === 'const') out?.writeAt(headBytes + entry, encoder.stateTable(0, numStates, arcsBefore));
        out?.writeAt(headBytes + stateBytes + ARC_BYTES * arcsBefore, encoder.arcs(0, numStates, type));
        sums.push(sum(numStates, statesBefore));
        counts.push(count(numStates, statesBefore));
        arcsBefore += piece.firstArc[numStates];
      }
      return { checksums: addChecksums(sums), counts: addCounts(counts) };
    };

    return (begin, end, range): Measures & { mass: MassRange } => ({
      ...(file
        ? files.fillIn(file, (out) => writeRange(begin, end, range, out))
        : writeRange(begin, end, range)),
      mass: logMassRange(loopless, begin, end),
    });
  });

/**
 * The report's entry for a graph that is in memory and has been written. `machines` are keyed by their files' names.
 */
export function describeGraph(machines: Record<string, PackedFst>, writer: FolderWriter): WrittenGraph {
  const names = Object.keys(machines);
  const total = (size: (name: string) => number): number => names.reduce((sum, name) => sum + size(name), 0);
  return {
    graph: {
      file: names[0],
      states: total((name) => machines[name].numStates),
      arcs: total((name) => machines[name].numArcs),
      bytes: total((name) => writer.files[name].bytes),
      checksums: checksumsOf(Object.values(machines)),
    },
    outgoingLogMass: { min: null, max: null },
  };
}
