import { InputError } from '../support/errors.js';
import { quote } from '../support/text.js';
import { GRAPH_FILE, K2_FILE, LOOK_AHEAD_FILE } from './file-names.js';
import type { Recipe } from './recipe.js';

export type Target = NonNullable<Recipe['output']['target']>;
type ModelFormat = Recipe['model']['format'];

interface Conventions {
  file: string;
  models: ModelFormat[];
  /** The keys of `output` that the decoder leaves no choice about. */
  refuses: (keyof Recipe['output'])[];
}

/** What each decoder expects. */
export const TARGETS: Record<Target, Conventions> = {
  pdf: { file: GRAPH_FILE, models: ['inventory', 'sphinx', 'kaldi', 'ctc'], refuses: [] },
  kaldi: { file: GRAPH_FILE, models: ['kaldi'], refuses: [] },
  'vosk-lookahead': { file: LOOK_AHEAD_FILE, models: ['kaldi'], refuses: ['words', 'fstType', 'copies'] },
  wenet: { file: 'TLG.fst', models: ['ctc'], refuses: ['fstType'] },
  sherpa: { file: 'HLG.fst', models: ['ctc'], refuses: [] },
  k2: { file: K2_FILE, models: ['ctc'], refuses: ['fstType'] },
};

export function targetOf({ model, output }: Recipe): Target {
  return output.target ?? (model.format === 'kaldi' ? 'kaldi' : 'pdf');
}

export function readsTransitionIds(target: Target): boolean {
  return target === 'kaldi' || target === 'vosk-lookahead';
}

/** Refuses a recipe whose model or settings its decoder cannot take. */
export function checkTarget(recipe: Recipe): void {
  const { model, output } = recipe;
  const target = targetOf(recipe);
  const { models, refuses } = TARGETS[target];
  if (!models.includes(model.format)) {
    const fitting = Object.entries(TARGETS).filter(([, other]) => other.models.includes(model.format));
    throw new InputError({
      cause: `"output.target" is ${quote(target)}, which needs a model of the format ${quote(models[0])}`,
      remedy: `Use the target ${fitting.map(([name]) => quote(name)).join(' or ')}`,
    });
  }
  const isGiven = (value: unknown): boolean =>
    Array.isArray(value) ? value.length > 0 : value !== undefined;
  const given = refuses.filter(
    (key) => isGiven(output[key]) && !(target === 'wenet' && output[key] === 'vector'),
  );
  if (given.length > 0)
    throw new InputError(
      ...given.map((key) => ({ cause: `"output.${key}" cannot be set for the target ${quote(target)}` })),
    );
  if (target === 'k2' && model.topology === 'compact') {
    const cause = 'the compact topology needs ε-arcs, and k2 takes a frame on every arc';
    throw new InputError({ cause, remedy: 'Leave out "model.topology"' });
  }
}
