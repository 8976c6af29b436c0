import { addSelfLoopsInPlace } from '../../components/self-loops.js';
import { labelTableLines } from '../../formats/label-table.js';
import { encodeOpenFst } from '../../formats/openfst/write-binary.js';
import { attLines } from '../../formats/openfst/write-text.js';
import { encodeLines } from '../../formats/output/write-file.js';
import type { SizedFst } from '../../fst/fst.js';
import { materialize } from '../../fst/on-demand.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { SymbolTable } from '../../fst/symbol-table.js';
import { relabelInPlace } from '../../ops/relabel.js';
import { GRAPH_FILE, LABELS_FILE } from '../file-names.js';
import type { Plan, Workshop } from '../plan.js';
import type { Report } from '../report.js';
import { VERSION } from '../version.js';
import { labelMeanings, targetLabels } from './labels.js';
import { Tally } from './tally.js';

/** Gives N its self-loops and the target's labels, and writes it in each form asked for. */
export async function writeGraph(N: PackedFst, plan: Plan, workshop: Workshop): Promise<Report['graph']> {
  const { stages, writer } = workshop;
  const { model, settings } = plan;
  const newLabel = targetLabels(model, settings.target);
  const fst = stages.machine(
    'HCLG',
    (): SizedFst =>
      settings.selfLoops
        ? addSelfLoopsInPlace(N, model, settings.selfLoopScale, newLabel)
        : relabelInPlace(N, 'input', newLabel),
  );
  const tally = new Tally(fst);
  await stages.task('write', async () => {
    await writer.machine(GRAPH_FILE, encodeOpenFst({ fst: tally }, settings.fstType));
    await writer.table(LABELS_FILE, labelTableLines(labelMeanings(model, newLabel)));
    if (settings.copies.length > 0) await writeCopies(materialize(fst), newLabel, plan, workshop);
  });
  return {
    file: GRAPH_FILE,
    states: fst.numStates,
    arcs: fst.numArcs,
    bytes: writer.files[GRAPH_FILE].bytes,
    checksums: tally.checksums(),
  };
}

async function writeCopies(
  fst: PackedFst,
  newLabel: Int32Array,
  plan: Plan,
  { inputs, writer }: Workshop,
): Promise<void> {
  const { copies, target, selfLoops, selfLoopScale, transitionScale, push } = plan.settings;
  if (copies.includes('text')) await writer.machine(`${GRAPH_FILE}.txt`, encodeLines(attLines({ fst })));
  if (!copies.includes('native')) return;
  const { encodeNative } = await import('../../formats/native.js');
  const inputSymbols = SymbolTable.of([]);
  for (const { label, pdf, phone, state, to } of labelMeanings(plan.model, newLabel)) {
    if (label !== 0)
      inputSymbols.add(target === 'pdf' ? `pdf${pdf}` : `${label}/${phone}/${state}-${to}`, label);
  }
  // No path and no time, so that the same inputs give the same bytes.
  const provenance = {
    hclg: VERSION,
    settings: { target, selfLoops, selfLoopScale, transitionScale, push },
    inputs: inputs.sortedRecords().map(({ role, sha256 }) => ({ role, sha256 })),
  };
  await writer.machine(
    'HCLG.hclg',
    encodeNative({ fst, inputSymbols, outputSymbols: plan.words, provenance }),
  );
}
