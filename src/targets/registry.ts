import type { CtcModel } from '../components/models/ctc.js';
import type { KeyProblem } from '../formats/schema-problems.js';
import type { Problem } from '../support/errors.js';
import { quote } from '../support/text.js';
import { GRAPH_FILE, K2_FILE, LOOK_AHEAD_FILE } from '../folder/file-names.js';
import type { Recipe } from '../recipe/schema.js';

export type Target = NonNullable<Recipe['output']['target']>;
type ModelFormat = Recipe['model']['format'];

interface Conventions {
  file: string;
  models: ModelFormat[];
  /** The keys of `output` that the decoder leaves no choice about. */
  refuses?: (keyof Recipe['output'])[];
  /** The only type of file that it reads. */
  fstType?: 'vector';
  /** Whether it composes G with the rest as it searches. */
  composesGrammar?: boolean;
  /** Who takes a CTC model's blank to be token 0, and what to do if it is not. */
  blankFirst?: [who: string, remedy: string];
}

/** What each decoder expects. */
export const TARGETS: Record<Target, Conventions> = {
  pdf: { file: GRAPH_FILE, models: ['inventory', 'sphinx', 'kaldi', 'ctc'] },
  kaldi: { file: GRAPH_FILE, models: ['kaldi'] },
  'vosk-lookahead': {
    file: LOOK_AHEAD_FILE,
    models: ['kaldi'],
    refuses: ['words', 'fstType', 'copies'],
    composesGrammar: true,
  },
  wenet: {
    file: 'TLG.fst',
    models: ['ctc'],
    fstType: 'vector',
    blankFirst: ['WeNet', 'Give WeNet its --blank_id'],
  },
  sherpa: {
    file: 'HLG.fst',
    models: ['ctc'],
    blankFirst: ["sherpa-onnx's offline decoder", 'Decode with its streaming recognizer'],
  },
  k2: {
    file: K2_FILE,
    models: ['ctc'],
    refuses: ['fstType'],
    blankFirst: ['icefall', 'Decode with k2 itself'],
  },
};

export function targetOf({ model, output }: Recipe): Target {
  return output.target ?? (model.format === 'kaldi' ? 'kaldi' : 'pdf');
}

export function readsTransitionIds(target: Target): boolean {
  return target === 'kaldi' || target === 'vosk-lookahead';
}

/** What the recipe's decoder cannot take, of its model and settings. */
export function targetProblems(recipe: Recipe): KeyProblem[] {
  const { model, output } = recipe;
  const target = targetOf(recipe);
  const { models, refuses = [], fstType } = TARGETS[target];
  if (!models.includes(model.format)) {
    const fitting = Object.entries(TARGETS).filter(([, other]) => other.models.includes(model.format));
    const cause = `"output.target" is ${quote(target)}, which needs a model of the format ${quote(models[0])}`;
    const remedy = `Use the target ${fitting.map(([name]) => quote(name)).join(' or ')}`;
    return [{ path: ['output', 'target'], cause, remedy }];
  }
  if (target === 'k2' && model.topology === 'compact') {
    const cause = 'the compact topology needs ε-arcs, and k2 takes a frame on every arc';
    return [{ path: ['model', 'topology'], cause, remedy: 'Leave out "model.topology"' }];
  }
  const isGiven = (value: unknown): boolean =>
    Array.isArray(value) ? value.length > 0 : value !== undefined;
  const refused = refuses.filter((key) => isGiven(output[key]));
  if (fstType && (output.fstType ?? fstType) !== fstType) refused.push('fstType');
  return refused.map((key) => ({
    path: ['output', key],
    cause: `"output.${key}" cannot be set for the target ${quote(target)}`,
  }));
}

/** What the decoder would get wrong about a CTC graph without a word of complaint. */
export function ctcWarnings({ blank, tokens, isCompact }: CtcModel, recipe: Recipe): Problem[] {
  const target = targetOf(recipe);
  const warnings: Problem[] = [];
  const [who, remedy] = TARGETS[target].blankFirst ?? [];
  if (who && blank !== 1) {
    warnings.push({
      file: recipe.model.path,
      cause: `the blank ${quote(tokens.get(blank - 1) as string)} has the id ${blank - 1}, and ${who} takes it to be 0`,
      remedy: `${remedy}, or if that is not the blank, set "model.blank"`,
    });
  }
  if (target === 'sherpa' && isCompact) {
    warnings.push({
      cause:
        "with the compact topology, sherpa-onnx's offline decoder can drop a word where a token is doubled",
      remedy: 'Decode with its streaming recognizer, or leave out "model.topology"',
    });
  }
  return warnings;
}
