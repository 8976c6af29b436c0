import * as z from 'zod';
import { type Recipe, type RecipeSchema, recipeSchemaFor } from '../recipe/schema.js';
import { TARGETS, type TargetName, targetProblems } from '../targets/registry.js';
import { readRecipe } from './read-recipe.js';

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
