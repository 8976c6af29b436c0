import { type AcousticModel, lastTransitionLabel, transitionsOf } from '../../acoustic/index.js';
import { EPSILON } from '../../fst/fst.js';
import { SymbolTable } from '../../fst/symbol-table.js';
import type { ContextTransducer } from '../../graph/index.js';
import type { InputFile } from '../../io/input-file.js';
import { forEachLine } from '../../io/lines.js';
import { quote } from '../../support/text.js';

/** One thing that an input label can mean: a transition out of one state of one phone's HMM. */
export interface LabelMeaning {
  label: number;
  /** The column of the acoustic scores that the label takes, or `undefined` for a transition that takes no frame. */
  pdf: number | undefined;
  phone: string;
  state: number;
  /** The state that the transition leads to; its own for a self-loop. */
  to: number | 'end';
}

const VERSION = 1;
const MAX_LABEL = 2 ** 25;
const TITLE = '# hclg labels';

export function* labelTableLines(meanings: LabelMeaning[]): Generator<string> {
  yield `${TITLE} ${VERSION}`;
  yield '# label pdf phone state to';
  for (const { label, pdf, phone, state, to } of meanings)
    yield `${label} ${pdf ?? '-'} ${phone} ${state} ${to}`;
}

export async function readLabelTable(file: InputFile): Promise<LabelMeaning[]> {
  const { diagnostics } = file;
  const meanings: LabelMeaning[] = [];
  await forEachLine(file, (line) => {
    if (line.looksLikeComment()) {
      if (line.toString().startsWith(TITLE) && line.index(3) > VERSION) {
        diagnostics.fatal(line.number, 'this table is from a newer release', 'Upgrade hclg');
      }
      return;
    }
    const indexAt = (field: number): number => (line.numFields === 5 ? line.index(field) : -1);
    const [label, pdf, state, to] = [0, 1, 3, 4].map(indexAt);
    const isLabel = label >= 0 && label <= MAX_LABEL && (pdf >= 0 || label === EPSILON);
    if (!isLabel || state < 0 || (to < 0 && line.text(4) !== 'end')) {
      const cause = `expected a label, pdf, phone, state and next state, not ${quote(line.toString())}`;
      diagnostics.error(line.number, cause);
      return;
    }
    const phone = line.text(2);
    meanings.push({ label, pdf: pdf < 0 ? undefined : pdf, phone, state, to: to < 0 ? 'end' : to });
  });
  return meanings;
}

/** For each transition's own label, the label that the target's decoder expects. */
export function targetLabels(model: AcousticModel, kind: 'transition-ids' | 'pdfs'): Int32Array {
  const labels = new Int32Array(lastTransitionLabel(model) + 1);
  for (const state of model.states) {
    for (const { label, pdf } of transitionsOf(state))
      if (label !== EPSILON) labels[label] = kind === 'transition-ids' ? label : pdf + 1;
  }
  return labels;
}

/** What the target's labels mean, in their order. */
export function labelMeanings(model: AcousticModel, newLabel: Int32Array): LabelMeaning[] {
  const meanings: LabelMeaning[] = [];
  for (const state of model.states) {
    const phone = model.phones.describe(state.phone);
    for (const { label, pdf, to } of transitionsOf(state)) {
      meanings.push({
        label: newLabel[label],
        pdf: label === EPSILON ? undefined : pdf,
        phone,
        state: state.position,
        to: to === state.hmmLength ? 'end' : to,
      });
    }
  }
  return meanings.sort((a, b) => a.label - b.label);
}

/** Names for what C̃ reads: the disambiguation symbols, then each HMM by its phone and pdfs. */
export function hmmSymbols({ model, hmms, disambig }: ContextTransducer, phones: SymbolTable): SymbolTable {
  const table = SymbolTable.of(disambig.map((label) => phones.describe(label)));
  for (let hmm = 0; hmm < hmms.size; hmm++) {
    const states = Array.from(hmms.get(hmm), (id) => model.states[id]);
    const pdfs = states.map(({ exits }) => exits[0].pdf).join('.');
    table.add(unusedName(table, `${phones.describe(states[0].phone)}/${pdfs}`));
  }
  return table;
}

/** Names for what H̃ reads: each transition by its phone, states and pdf, then the disambiguation symbols. */
export function transitionSymbols({ model, disambig }: ContextTransducer, phones: SymbolTable): SymbolTable {
  const table = SymbolTable.of([]);
  const meanings = labelMeanings(model, targetLabels(model, 'transition-ids'));
  for (const { label, pdf, phone, state, to } of meanings)
    if (label !== EPSILON) table.add(unusedName(table, `${phone}/${state}-${to}/${pdf}`));
  for (const label of disambig) table.add(phones.describe(label));
  return table;
}

function unusedName(table: SymbolTable, name: string): string {
  return table.label(name) === undefined ? name : `${name}/${table.nextLabel}`;
}
