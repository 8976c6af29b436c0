import { lastTransitionLabel } from '../../acoustic/acoustic-model.js';
import { CtcModel } from '../../acoustic/ctc/model.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { isKaldiCode, symbolOf } from '../../grammar/junction-labels.js';
import type { Junctions } from '../../graph/parts/junctions.js';
import { layOutForKaldi } from '../../graph/parts/kaldi-layout.js';
import { GRAPH_FILE, PART_FILE } from '../../io/file-names.js';
import type { OutputContext, OutputPlan, WrittenGraph } from '../../targets/target.js';
import { writeCtcGraph } from '../../targets/writers/ctc.js';
import { writeHclg } from '../../targets/writers/hclg.js';

/**
 * Writes N as one part of a graph, whatever the target. Only a part in Kaldi's format has a graph's usual name, since no
 * other decoder could search one.
 */
export function writePart(
  N: PackedFst,
  plan: OutputPlan,
  { code, labels }: Junctions,
  context: OutputContext,
): Promise<WrittenGraph> {
  if (plan.model instanceof CtcModel) return writeCtcGraph(N, plan, context, { file: PART_FILE });
  if (!isKaldiCode(code)) return writeHclg(N, plan, context, { file: PART_FILE, junctions: labels });
  const first = lastTransitionLabel(plan.model) + 1;
  const laidOut = layOutForKaldi(N, (label) => (label < first ? 0 : symbolOf(code, labels[label - first])));
  return writeHclg(laidOut, plan, context, { file: GRAPH_FILE, junctions: labels });
}
