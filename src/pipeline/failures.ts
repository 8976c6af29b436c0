import type { ContextTransducer } from '../components/context.js';
import { describeObstacle, type NotDeterminizable } from '../ops/determinize/obstacle.js';
import { InputError } from '../support/errors.js';
import { transitionSymbols } from '../targets/common/labels.js';
import type { Plan } from './plan.js';

const WHY_EMPTY: Record<string, [cause: string, remedy: string]> = {
  G: ['the grammar has no path to a final state', 'Check that its sentences can end'],
  P: ['the lexicon has no path to a final state', 'Check that it has a final state'],
  'det-PG': [
    'the dictionary can say no sentence of the grammar',
    'Check that they spell and number words alike, and that the lexicon passes on #0 if the grammar backs off',
  ],
};

export function explainEmpty(stage: string): InputError {
  const [cause, remedy] = WHY_EMPTY[stage] ?? ['no path is left', 'Check the model'];
  return new InputError({ cause: `the graph is empty at stage ${stage}: ${cause}`, remedy });
}

export function explainNotDeterminizable(
  error: NotDeterminizable,
  stage: string,
  plan: Plan,
  C: ContextTransducer,
): InputError {
  const { phones } = plan.lexicon;
  const readsPhones = stage === 'det-PG';
  const forLexicon =
    error.obstacle.kind === 'two outputs'
      ? 'Give words that sound alike distinct disambiguation symbols, and let the grammar write one thing for each sentence'
      : 'Make the grammar deterministic, and give words that begin or sound like others disambiguation symbols';
  return new InputError({
    cause: `stage ${stage} cannot end: ${describeObstacle(error.obstacle, readsPhones ? phones : transitionSymbols(C, phones), plan.words)}`,
    remedy: readsPhones ? forLexicon : 'Check that no HMM can be crossed without taking a frame',
  });
}
