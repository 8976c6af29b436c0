import { EPSILON } from '../fst/fst.js';
import { describeObstacle, type NotDeterminizable } from '../fst/ops/determinize/obstacle.js';
import { hasSilentCycle } from '../fst/ops/silent-cycles.js';
import type { PackedFst } from '../fst/packed-fst.js';
import type { Cascade, Step } from '../graph/formula.js';
import { InputError, type Problem } from '../support/errors.js';
import { transitionSymbols } from '../targets/folder/labels.js';
import type { Plan } from './plan.js';

/** The reasons for which a graph can come out empty. */
export const EMPTY = {
  grammar: { cause: 'the grammar has no path to a final state', remedy: 'Check that its sentences can end' },
  lexicon: { cause: 'the lexicon has no path to a final state', remedy: 'Check that it has a final state' },
  sentences: {
    cause: 'the dictionary can say no sentence of the grammar',
    remedy:
      'Check that they spell and number words alike, and that the lexicon passes on #0 if the grammar backs off',
  },
  paths: { cause: 'no path is left', remedy: 'Check the model' },
};

export function explainEmpty(stage: string, { cause, remedy }: Problem): InputError {
  return new InputError({ cause: `the graph is empty at stage ${stage}: ${cause}`, remedy });
}

/** G's own silent cycles are mended before the formula. Only an unusual lexicon or HMM can still make one in N. */
export function requireNoSilentCycle(N: PackedFst, { model, hasSilentWord }: Plan): void {
  const hasSilentState = model.states.some(({ exits }) => exits[0]?.label === EPSILON);
  if (!(hasSilentWord || hasSilentState) || !hasSilentCycle(N, (label) => label === EPSILON)) return;
  throw new InputError({
    cause: 'the graph has a cycle that takes no frame, which would abort a decoder',
    remedy: hasSilentWord
      ? 'Give every word of L_disambig.fst at least one phone'
      : 'Change the topology, so that no HMM can be crossed without taking a frame',
  });
}

export function explainNotDeterminizable(
  error: NotDeterminizable,
  { name: stage, meetsGrammar: readsPhones }: Step,
  plan: Plan,
  { C, phones }: Cascade,
): InputError {
  const forLexicon =
    error.obstacle.kind === 'two outputs'
      ? 'Give words that sound alike distinct disambiguation symbols, and let the grammar write one thing for each sentence'
      : 'Make the grammar deterministic, and give words that begin or sound like others disambiguation symbols';
  return new InputError({
    cause: `stage ${stage} cannot end: ${describeObstacle(error.obstacle, readsPhones ? phones : transitionSymbols(C, phones), plan.words)}`,
    remedy: readsPhones ? forLexicon : 'Check that no HMM can be crossed without taking a frame',
  });
}
