import { CtcModel } from '../components/models/ctc.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { ctcFormula, formula } from './formula.js';
import { writeCtcGraph } from './output/write-ctc.js';
import { prepareToWriteGraph, writeGraph } from './output/write-graph.js';
import { writeLookAheadPair } from './output/write-look-ahead.js';
import type { WrittenGraph } from './output/written-graph.js';
import type { Plan, Workshop } from './plan.js';
import { TARGETS } from './targets.js';

/** How one kind of graph is made and written. */
interface Route {
  formula: typeof formula;
  /** Sees the graph a stage before it is finished, in time to start a helper. */
  prepare?(graph: PackedFst, workshop: Workshop): void;
  write(graph: PackedFst, plan: Plan, workshop: Workshop): Promise<WrittenGraph>;
}

export function routeOf({ model, settings }: Plan): Route {
  if (model instanceof CtcModel) return { formula: ctcFormula, write: writeCtcGraph };
  if (TARGETS[settings.target].composesGrammar) return { formula, write: writeLookAheadPair };
  return { formula, prepare: prepareToWriteGraph, write: writeGraph };
}
