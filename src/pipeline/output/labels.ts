import { type AcousticModel, lastMoveLabel, movesOf } from '../../components/acoustic-model.js';
import type { ContextTransducer } from '../../components/context.js';
import type { LabelMeaning } from '../../formats/label-table.js';
import { EPSILON } from '../../fst/fst.js';
import { SymbolTable } from '../../fst/symbol-table.js';
import { readsTransitionIds, type Target } from '../targets.js';

/** For each move's own label, the label that the target's decoder expects. */
export function targetLabels(model: AcousticModel, target: Target): Int32Array {
  const labels = new Int32Array(lastMoveLabel(model) + 1);
  for (const { label, pdf } of model.states.flatMap(movesOf)) {
    if (label !== EPSILON) labels[label] = readsTransitionIds(target) ? label : pdf + 1;
  }
  return labels;
}

/** What the target's labels mean, in their order. */
export function labelMeanings(model: AcousticModel, newLabel: Int32Array): LabelMeaning[] {
  const meanings = model.states.flatMap((state) =>
    movesOf(state).map(({ label, pdf, to }): LabelMeaning => {
      const phone = model.phones.describe(state.phone);
      const isExit = to === state.hmmLength;
      return {
        label: newLabel[label],
        pdf: label === EPSILON ? undefined : pdf,
        phone,
        state: state.position,
        to: isExit ? 'end' : to,
      };
    }),
  );
  return meanings.sort((a, b) => a.label - b.label);
}

/** Names for what C̃ reads: the auxiliary symbols, then each HMM by its phone and pdfs. */
export function hmmSymbols({ model, hmms, auxiliary }: ContextTransducer, phones: SymbolTable): SymbolTable {
  const table = SymbolTable.of(auxiliary.map((label) => phones.describe(label)));
  for (let hmm = 0; hmm < hmms.size; hmm++) {
    const states = Array.from(hmms.get(hmm), (id) => model.states[id]);
    addDistinct(
      table,
      `${phones.describe(states[0].phone)}/${states.map(({ exits }) => exits[0].pdf).join('.')}`,
    );
  }
  return table;
}

/** Names for what H̃ reads: each move by its phone, states and pdf, then the auxiliary symbols. */
export function moveSymbols({ model, auxiliary }: ContextTransducer, phones: SymbolTable): SymbolTable {
  const table = SymbolTable.of([]);
  for (const { label, pdf, phone, state, to } of labelMeanings(model, targetLabels(model, 'kaldi'))) {
    if (label !== EPSILON) addDistinct(table, `${phone}/${state}-${to}/${pdf}`);
  }
  for (const label of auxiliary) table.add(phones.describe(label));
  return table;
}

function addDistinct(table: SymbolTable, name: string): void {
  table.add(table.label(name) === undefined ? name : `${name}/${table.nextLabel}`);
}
