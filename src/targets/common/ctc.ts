import type { CtcModel } from '../../components/models/ctc.js';
import { k2Lines } from '../../formats/k2.js';
import { labelTableLines } from '../../formats/label-table.js';
import { encodeOpenFst } from '../../formats/openfst/write-binary.js';
import { encodeLines } from '../../formats/output/write-file.js';
import { namedForSherpa, tokenLines } from '../../formats/tokens.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { TROPICAL } from '../../fst/semiring.js';
import { LABELS_FILE } from '../../folder/file-names.js';
import type { Plan, BuildContext } from '../../pipeline/plan.js';
import { TARGETS } from '../registry.js';
import { writeCopies } from './write-copies.js';
import { describeGraph, type WrittenGraph } from './written-graph.js';

/** Writes T ∘ N in its decoder's form, with the model's tokens beside it. */
export function writeCtcGraph(graph: PackedFst, plan: Plan, context: BuildContext): Promise<WrittenGraph> {
  const { stages, writer } = context;
  const { target, fstType } = plan.settings;
  const { file } = TARGETS[target];
  const fst = graph.with({ semiring: TROPICAL });
  const model = plan.model as CtcModel;
  const tokens = [...model.tokens].sort(([a], [b]) => a - b);
  const meanings = tokens.map(([pdf, phone]) => ({
    label: pdf + 1,
    pdf,
    phone,
    state: 0,
    to: 'end' as const,
  }));
  return stages.task('write', async () => {
    await writer.fst(file, target === 'k2' ? encodeLines(k2Lines(fst)) : encodeOpenFst({ fst }, fstType));
    writer.table(LABELS_FILE, labelTableLines(meanings));
    writer.table(
      target === 'wenet' ? 'units.txt' : 'tokens.txt',
      tokenLines(target === 'sherpa' ? namedForSherpa(tokens, model.blank - 1) : tokens),
    );
    await writeCopies(() => fst, meanings, plan, context);
    return describeGraph({ [file]: fst }, writer);
  });
}
