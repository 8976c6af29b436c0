import { dirname, isAbsolute, join } from 'node:path';
import { readFileWith } from '../formats/input/inputs.js';
import { readJson, validate } from '../formats/json.js';
import { type Recipe, type RecipeInput, recipeSchema } from './recipe.js';

/** Reads a recipe file, whose paths are relative to itself, or checks an object, whose paths stay as they are. */
export async function loadRecipe(source: string | RecipeInput): Promise<Recipe> {
  if (typeof source !== 'string') return validate(source, recipeSchema);
  const recipe = await readFileWith(source, (file) => readJson(file, recipeSchema));
  const resolve = (path: string): string => (isAbsolute(path) ? path : join(dirname(source), path));
  const { grammar, lexicon, model, output } = recipe;
  const grammars = [grammar, ...Object.values(grammar.slots ?? {})];
  for (const section of [...grammars, lexicon, model]) section.path &&= resolve(section.path);
  for (const section of grammars) section.symbols &&= resolve(section.symbols);
  lexicon.extra &&= lexicon.extra.map(resolve);
  model.phones &&= resolve(model.phones);
  output.words &&= resolve(output.words);
  return recipe;
}
