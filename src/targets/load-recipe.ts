import * as z from 'zod';
import type { KeyProblem } from '../formats/schema-problems.js';
import { readRecipe } from '../recipe/read-recipe.js';
import { type Recipe, type RecipeSchema, recipeSchemaFor } from '../recipe/schema.js';
import { quote } from '../support/text.js';
import { TARGETS, type TargetName, targetOf } from './registry.js';

export const recipeSchema: RecipeSchema<TargetName> = recipeSchemaFor(TARGETS.map(({ name }) => name));

/** A recipe as it is written. */
export type RecipeInput = z.input<typeof recipeSchema>;

/** Reads a recipe file or checks an object, against the schema and against what its decoder demands. */
export function loadRecipe(source: string | RecipeInput): Promise<Recipe> {
  return readRecipe(source, recipeSchema, targetProblems);
}

/** For editors. */
export function recipeJsonSchema(): string {
  return `${JSON.stringify(z.toJSONSchema(recipeSchema, { io: 'input', target: 'draft-7' }), null, 2)}\n`;
}

function targetProblems(recipe: Recipe): KeyProblem[] {
  const { model, output } = recipe;
  const { name, models, refuses = [], fixed = {}, problems } = targetOf(recipe);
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
    ...refused.map((key) => ({
      path: ['output', key],
      cause: `"output.${key}" cannot be set for the target ${quote(name)}`,
    })),
  ];
}
