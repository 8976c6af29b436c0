import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join, sep } from 'node:path';
import type { ZodType } from 'zod';
import * as z from 'zod';
import { readFileWith } from '../io/inputs.js';
import { readJson, validate } from '../io/json.js';
import { type Recipe, type RecipeSchema, recipeSchemaFor } from '../recipe/schema.js';
import { InputError } from '../support/errors.js';
import { TARGETS, type TargetName, targetProblems } from '../targets/registry.js';
import { DISK } from './disk/disk.js';

export const recipeSchema: RecipeSchema<TargetName> = recipeSchemaFor(TARGETS.map(({ name }) => name));

/** A recipe as it is written. */
export type RecipeInput = z.input<typeof recipeSchema>;

/** For editors. */
export function recipeJsonSchema(): string {
  return `${JSON.stringify(z.toJSONSchema(recipeSchema, { io: 'input', target: 'draft-7' }), null, 2)}\n`;
}

/**
 * Reads a recipe file, whose paths are relative to itself, or takes an object, whose paths stay as they are. Either is
 * checked against the schema and against what its decoder demands.
 */
export async function loadRecipe(source: string | RecipeInput): Promise<Recipe> {
  const schema: ZodType<Recipe> = recipeSchema;
  if (typeof source !== 'string') return validate(source, schema, targetProblems);
  requireRecipe(source);
  const recipe = await readFileWith(DISK, source, (file) => readJson(file, schema, targetProblems));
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
