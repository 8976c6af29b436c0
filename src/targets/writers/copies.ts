import type { PackedFst } from '../../fst/packed-fst.js';
import { SymbolTable } from '../../fst/symbol-table.js';
import { attLines } from '../../io/openfst/text.js';
import { encodeLines } from '../../io/text-buffer.js';
import { VERSION } from '../../support/version.js';
import type { LabelMeaning } from '../folder/label-table.js';
import type { OutputContext, OutputPlan } from '../target.js';

/** Writes the graph of `file` again in each form that `output.copies` lists. */
export async function writeCopies(
  file: string,
  stored: () => PackedFst,
  meanings: LabelMeaning[],
  plan: OutputPlan,
  { inputs, writer }: OutputContext,
): Promise<void> {
  const { copies, target, selfLoops, selfLoopScale, transitionScale, push } = plan.settings;
  if (copies.length === 0) return;
  const fst = stored();
  const [name] = file.split('.');
  if (copies.includes('text')) await writer.fst(`${name}.fst.txt`, encodeLines(attLines({ fst })));
  if (!copies.includes('native')) return;
  const { encodeNative } = await import('../../io/native.js');
  const inputSymbols = SymbolTable.of([]);
  for (const { label, pdf, phone, state, to } of meanings) {
    if (label !== 0)
      inputSymbols.add(target === 'pdf' ? `pdf${pdf}` : `${label}/${phone}/${state}-${to}`, label);
  }
  // No path and no time, so that the same inputs give the same bytes.
  const provenance = {
    hclg: VERSION,
    settings: { target, selfLoops, selfLoopScale, transitionScale, push },
    inputs: inputs.sortedRecords().map(({ role, sha256 }) => ({ role, sha256 })),
  };
  const native = { fst, inputSymbols, outputSymbols: plan.words, provenance };
  await writer.fst(`${name}.hclg`, encodeNative(native, inputs.files.codecs));
}
