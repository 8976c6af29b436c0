import { CtcModel } from '../components/models/ctc.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { ctcFormula, formula } from './formula.js';
import { writeCtcGraph } from '../targets/common/ctc.js';
import { prepareToWriteGraph, writeGraph } from '../targets/common/write-hclg.js';
import { writeLookAheadPair } from '../targets/vosk-lookahead.js';
import type { WrittenGraph } from '../targets/common/written-graph.js';
import type { Plan, BuildContext } from './plan.js';
import { TARGETS } from '../targets/registry.js';

/** How one kind of graph is made and written. */
interface Route {
  formula: typeof formula;
  /** Sees the graph a stage before it is finished, in time to start a helper. */
  prepare?(graph: PackedFst, context: BuildContext): void;
  write(graph: PackedFst, plan: Plan, context: BuildContext): Promise<WrittenGraph>;
}

export function routeOf({ model, settings }: Plan): Route {
  if (model instanceof CtcModel) return { formula: ctcFormula, write: writeCtcGraph };
  if (TARGETS[settings.target].composesGrammar) return { formula, write: writeLookAheadPair };
  return { formula, prepare: prepareToWriteGraph, write: writeGraph };
}
