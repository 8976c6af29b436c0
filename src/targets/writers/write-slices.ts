import { logMassRange, type MassRange } from '../../fst/ops/outgoing-mass.js';
import { addCounts, type PartCounts, partCounter } from '../../fst/ops/summarize.js';
import { attach } from '../../fst/shared-fst.js';
import { type LoopedGraph, PartPacker } from '../../graph/looped-graph.js';
import { BodyEncoder } from '../../io/openfst/body-encoder.js';
import { ARC_BYTES, CONST_STATE_BYTES, type FstType, VECTOR_STATE_BYTES } from '../../io/openfst/layout.js';
import { type OpenFile, withOpenFile } from '../../pipeline/disk/write-file.js';
import { rangeWork } from '../../threads/ranges.js';
import { addChecksums, type Checksums, checksummer } from '../folder/checksums.js';

interface Measures {
  checksums: Checksums;
  counts: PartCounts;
}

interface Writing {
  graph: LoopedGraph;
  type: FstType;
  headBytes: number;
  /** Between the states and the arcs of an aligned file. */
  padding: number;
  /** It holds the head already. Without a file, the graph is only measured. */
  file: { path: string; shownAs: string } | undefined;
}

/** A piece of this many states, with its bytes, stays in the processor's cache from its making to its writing. */
const PIECE_STATES = 4096;

/** Makes a range of the finished graph piece by piece, writes each at its place in the file, and measures it. */
export const WRITE_SLICES = rangeWork(
  'write slices',
  ({ graph, type, headBytes, padding, file }: Writing) => {
    const loopless = attach(graph.loopless);
    // A piece lies within a range, and each part but the first of a state has an arc.
    const maxArcs = Math.max(
      0,
      ...graph.firstArcs.slice(1).map((end, range) => end - graph.firstArcs[range]),
    );
    const maxStates = maxArcs + PIECE_STATES;
    const packer = new PartPacker(graph, maxStates, maxArcs);
    const { piece } = packer;
    const encoder = new BodyEncoder(piece, maxStates + maxArcs);
    const [sum, count] = [checksummer(piece), partCounter(piece)];

    const writeRange = (begin: number, end: number, range: number, out: OpenFile | undefined): Measures => {
      const sums: Checksums[] = [];
      const counts: PartCounts[] = [];
      for (let state = begin, arcsBefore = graph.firstArcs[range]; state < end; state += PIECE_STATES) {
        const numStates = packer.pack(state, Math.min(state + PIECE_STATES, end));
        const statesBefore = graph.firstPart[state];
        const stateBytes =
          type === 'const'
            ? CONST_STATE_BYTES * graph.numStates + padding
            : VECTOR_STATE_BYTES * statesBefore;
        if (type === 'const')
          out?.writeAt(
            headBytes + CONST_STATE_BYTES * statesBefore,
            encoder.stateTable(0, numStates, arcsBefore),
          );
        out?.writeAt(headBytes + stateBytes + ARC_BYTES * arcsBefore, encoder.arcs(0, numStates, type));
        sums.push(sum(numStates, statesBefore));
        counts.push(count(numStates, statesBefore));
        arcsBefore += piece.firstArc[numStates];
      }
      return { checksums: addChecksums(sums), counts: addCounts(counts) };
    };

    return (begin, end, range): Measures & { mass: MassRange } => ({
      ...(file
        ? withOpenFile(file, (out) => writeRange(begin, end, range, out))
        : writeRange(begin, end, range, undefined)),
      mass: logMassRange(loopless, begin, end),
    });
  },
);
