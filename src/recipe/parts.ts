import type { Recipe } from './schema.js';

/** The slots that are built as graphs of their own, in the recipe's order. */
export function separateSlots({ slots = {} }: Pick<Recipe['grammar'], 'slots'>): string[] {
  return Object.keys(slots).filter((name) => slots[name].separate && slots[name].enabled !== false);
}

/**
 * What one part is built from: a slot's, or with no `slot` the top one. It says nothing of what fills the other separate
 * slots, and a slot's says nothing of the main grammar, so that a change to one part leaves the others' as they were.
 */
export function partRecipe(recipe: Recipe, slot?: string, key?: string): Recipe {
  const { path, language, maxLostMass } = recipe.grammar;
  const slots = { ...recipe.grammar.slots };
  for (const name of separateSlots(recipe.grammar)) if (name !== slot) slots[name] = { separate: true };
  const grammar =
    slot === undefined ? recipe.grammar : { path: slots[slot].path ?? path, language, maxLostMass };
  return { ...recipe, grammar: { ...grammar, slots, part: { slot, key } } };
}
