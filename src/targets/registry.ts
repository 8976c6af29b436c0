import type { KeyProblem } from '../io/json.js';
import { separateSlots, slotFolder } from '../recipe/parts.js';
import type { Recipe } from '../recipe/schema.js';
import { quote } from '../support/text.js';
import * as all from './all.js';
import type { Report } from './folder/report.js';
import type { Settings, Target } from './target.js';

export type TargetName = (typeof all)[keyof typeof all]['name'];

/** The targets that take the most kinds of model come first, since messages suggest them in this order. */
export const TARGETS: Target<TargetName>[] = Object.values<Target<TargetName>>(all).sort(
  (a, b) => b.models.length - a.models.length || (a.name < b.name ? -1 : 1),
);

/** `name` must be a target's name, which the recipe's schema ensures. */
export function targetNamed(name: string): Target {
  return TARGETS.find((target) => target.name === name) as Target;
}

/** `hasPair` is whether the model's own graph is a look-ahead pair. */
export function targetOf({ model, output }: Recipe, hasPair = false): Target {
  if (!output.target) return all.kaldi.models.includes(model.format) ? all.kaldi : all.pdf;
  const target = targetNamed(output.target);
  return (hasPair && target.asPair) || target;
}

/** The target that a graph was built for. */
export function targetOfReport({ settings, graph }: Pick<Report, 'settings' | 'graph'>): Target {
  const target = targetNamed(settings.target);
  return target.asPair?.files[0] === graph.file ? target.asPair : target;
}

export function settingsOf(recipe: Recipe, isChain: boolean, target = targetOf(recipe)): Settings {
  const { output } = recipe;
  const selfLoopScale = output.selfLoopScale ?? (isChain ? 1 : 0.1);
  const fstType = output.fstType ?? 'const';
  return { ...output, target: target.name, labels: target.labels, selfLoopScale, fstType, ...target.fixed };
}

/** The recipe's keys that its target's decoder cannot work with. */
export function targetProblems(recipe: Recipe, target = targetOf(recipe)): KeyProblem[] {
  const { model, output } = recipe;
  const { name, models, refuses = [], fixed = {}, problems } = target;
  if (!models.includes(model.format)) {
    const fitting = TARGETS.filter((other) => other.models.includes(model.format));
    const cause = `"output.target" is ${quote(name)}, which needs a model of the format ${quote(models[0])}`;
    const remedy = `Use the target ${fitting.map((other) => quote(other.name)).join(' or ')}`;
    return [{ path: ['output', 'target'], cause, remedy }];
  }
  const isGiven = (value: unknown): boolean =>
    Array.isArray(value) ? value.length > 0 : value !== undefined;
  const refused = refuses.filter((key) => isGiven(output[key]));
  if (fixed.fstType && (output.fstType ?? fixed.fstType) !== fixed.fstType) refused.push('fstType');
  return [
    ...(problems?.(recipe) ?? []),
    ...separationProblems(recipe),
    ...refused.map((key) => ({
      path: ['output', key],
      cause: `"output.${key}" cannot be set for ${target === targetOf(recipe) ? `the target ${quote(name)}` : "this model's look-ahead pair"}`,
    })),
  ];
}

function separationProblems(recipe: Recipe): KeyProblem[] {
  const slots = separateSlots(recipe.grammar);
  const { name, composesGrammar } = targetOf(recipe);
  const { keep, copies } = recipe.output;
  // Some file systems ignore letter case and Unicode normalization.
  const folderOf = (slot: string): string => slotFolder(slot).normalize().toLowerCase();
  return slots.flatMap((slot) => {
    const twin = slots.find((other) => folderOf(other) === folderOf(slot));
    const cause = composesGrammar
      ? `the target ${quote(name)} cannot have separate slots, and needs none: its words are built once`
      : name === 'vosk'
        ? 'Vosk cannot search a graph in parts. Leave out "separate"'
        : keep || copies.length > 0
          ? `a graph in parts has no "output.${keep ? 'keep' : 'copies'}"`
          : twin !== slot &&
            `the slots ${quote(twin as string)} and ${quote(slot)} would be built into one folder`;
    return cause ? [{ path: ['grammar', 'slots', slot, 'separate'], cause }] : [];
  });
}
