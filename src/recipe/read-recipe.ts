import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join, sep } from 'node:path';
import { readFileWith } from '../formats/input/inputs.js';
import { readJson } from '../formats/json.js';
import { validate } from '../formats/schema-problems.js';
import { InputError } from '../support/errors.js';
import { type Recipe, type RecipeInput, recipeSchema } from './schema.js';
import { targetProblems } from '../targets/registry.js';

/** Reads a recipe file, whose paths are relative to itself, or checks an object, whose paths stay as they are. */
export async function loadRecipe(source: string | RecipeInput): Promise<Recipe> {
  if (typeof source !== 'string') return validate(source, recipeSchema, targetProblems);
  requireRecipe(source);
  const recipe = await readFileWith(source, (file) => readJson(file, recipeSchema, targetProblems));
  const resolve = (written: string): string => {
    // A recipe written on Windows must also build in CI.
    const path = written.replaceAll('\\', sep).replace(/^~(?=[/\\])/, homedir);
    return isAbsolute(path) ? path : join(dirname(source), path);
  };
  const { grammar, lexicon, model, output } = recipe;
  const grammars = [grammar, ...Object.values(grammar.slots ?? {})];
  for (const section of [...grammars, lexicon, model]) section.path &&= resolve(section.path);
  for (const section of grammars) section.symbols &&= resolve(section.symbols);
  lexicon.extra &&= lexicon.extra.map(resolve);
  model.phones &&= resolve(model.phones);
  output.words &&= resolve(output.words);
  return recipe;
}

function requireRecipe(path: string): void {
  const inside = join(path, 'recipe.json');
  if (!existsSync(path))
    throw new InputError({
      file: path,
      cause: 'no such file',
      remedy: 'Check the path, or write a recipe with hclg init',
    });
  if (existsSync(inside))
    throw new InputError({ file: path, cause: 'this is a folder', remedy: `Did you mean ${inside}?` });
}
