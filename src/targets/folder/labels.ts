import { type AcousticModel, lastTransitionLabel, transitionsOf } from '../../acoustic/acoustic-model.js';
import { EPSILON } from '../../fst/fst.js';
import { SymbolTable } from '../../fst/symbol-table.js';
import type { ContextTransducer } from '../../graph/context.js';
import type { Settings } from '../target.js';
import type { LabelMeaning } from './label-table.js';

/** For each transition's own label, the label that the target's decoder expects. */
export function targetLabels(model: AcousticModel, kind: Settings['labels']): Int32Array {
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
    addDistinct(
      table,
      `${phones.describe(states[0].phone)}/${states.map(({ exits }) => exits[0].pdf).join('.')}`,
    );
  }
  return table;
}

/** Names for what H̃ reads: each transition by its phone, states and pdf, then the disambiguation symbols. */
export function transitionSymbols({ model, disambig }: ContextTransducer, phones: SymbolTable): SymbolTable {
  const table = SymbolTable.of([]);
  for (const { label, pdf, phone, state, to } of labelMeanings(
    model,
    targetLabels(model, 'transition-ids'),
  )) {
    if (label !== EPSILON) addDistinct(table, `${phone}/${state}-${to}/${pdf}`);
  }
  for (const label of disambig) table.add(phones.describe(label));
  return table;
}

function addDistinct(table: SymbolTable, name: string): void {
  table.add(table.label(name) === undefined ? name : `${name}/${table.nextLabel}`);
}
