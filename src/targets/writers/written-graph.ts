import type { PackedFst } from '../../fst/packed-fst.js';
import { checksumsOf } from '../folder/checksums.js';
import type { FolderWriter } from '../folder/folder-writer.js';
import type { WrittenGraph } from '../target.js';

/** The report of a graph that is stored, and written, in one file or in several. */
export function describeGraph(parts: Record<string, PackedFst>, writer: FolderWriter): WrittenGraph {
  const [names, machines] = [Object.keys(parts), Object.values(parts)];
  const total = (size: (name: string) => number): number => names.reduce((sum, name) => sum + size(name), 0);
  return {
    graph: {
      file: names[0],
      states: total((name) => parts[name].numStates),
      arcs: total((name) => parts[name].numArcs),
      bytes: total((name) => writer.files[name].bytes),
      checksums: checksumsOf(machines),
    },
    outgoingLogMass: { min: null, max: null },
  };
}
