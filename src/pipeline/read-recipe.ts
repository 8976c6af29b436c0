import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join, sep } from 'node:path';
import type { ZodType } from 'zod';
import { readFileWith } from '../io/inputs.js';
import { readJson } from '../io/json.js';
import { type KeyProblem, validate } from '../io/schema-problems.js';
import type { Recipe } from '../recipe/schema.js';
import { InputError } from '../support/errors.js';

/**
 * Reads a recipe file, whose paths are relative to itself, or checks an object, whose paths stay as they are.
 * `crossCheck` finds the problems that no one key shows.
 */
export async function readRecipe(
  source: string | object,
  schema: ZodType<Recipe>,
  crossCheck: (recipe: Recipe) => KeyProblem[],
): Promise<Recipe> {
  if (typeof source !== 'string') return validate(source, schema, crossCheck);
  requireRecipe(source);
  const recipe = await readFileWith(source, (file) => readJson(file, schema, crossCheck));
  const resolve = (written: string): string => {
    // A recipe written on Windows must also build in CI.
    const path = written.replaceAll('\\', sep).replace(/^~(?=[/\\])/, homedir);
    return isAbsolute(path) ? path : join(dirname(source), path);
  };
  const { grammar, lexicon, model, output } = recipe;
  const grammars = [
    grammar,
    grammar.rescore ?? [],
    grammar.mix ?? [],
    Object.values(grammar.slots ?? {}),
  ].flat();
  for (const section of [...grammars, lexicon, model]) section.path &&= resolve(section.path);
  for (const section of grammars) section.symbols &&= resolve(section.symbols);
  grammar.heldOut &&= resolve(grammar.heldOut);
  for (const section of [lexicon, ...Object.values(grammar.slots ?? {})])
    section.extra &&= section.extra.map(resolve);
  lexicon.pieces &&= resolve(lexicon.pieces);
  lexicon.rules &&= resolve(lexicon.rules);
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
