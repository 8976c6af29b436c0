import { bareName } from '../io/junction-labels.js';
import { InputError } from '../support/errors.js';
import { quote } from '../support/text.js';
import type { Recipe } from './schema.js';

/** The slots that are built as graphs of their own, in the recipe's order. */
export function separateSlots({ slots = {} }: Pick<Recipe['grammar'], 'slots'>): string[] {
  return Object.keys(slots).filter((name) => slots[name].separate && slots[name].enabled !== false);
}

/**
 * The recipe for one part: a slot's, or with no `slot` the top one. It omits what fills the other separate slots, and a
 * slot's omits the main grammar, so that changing one part does not make the others be rebuilt.
 */
export function partRecipe(recipe: Recipe, slot?: string, key?: string): Recipe {
  const { path, language, maxLostMass } = recipe.grammar;
  const slots = { ...recipe.grammar.slots };
  for (const name of separateSlots(recipe.grammar)) if (name !== slot) slots[name] = { separate: true };
  const grammar =
    slot === undefined ? recipe.grammar : { path: slots[slot].path ?? path, language, maxLostMass };
  return { ...recipe, grammar: { ...grammar, slots, part: { slot, key } } };
}

/** Where a separate slot's part lies in its graph's folder. Any system takes the name, and no shell expands it. */
export function slotFolder(slot: string): string {
  const name = bareName(slot).replace(/[^\p{L}\p{N}_-]/gu, (sign) => `%${sign.codePointAt(0)?.toString(16)}`);
  return `slots/${name}`;
}

/** Fails if a part is used inside itself. `slotsOf` names the slots that a part calls; the top one has no name. */
export function requireNoRecursion(slotsOf: (slot?: string) => string[]): void {
  const finished = new Set<string>();
  const visit = (slot: string | undefined, within: string[]): void => {
    for (const inner of slotsOf(slot)) {
      if (within.includes(inner))
        throw new InputError({ cause: `the slot ${quote(inner)} is used inside itself` });
      if (!finished.has(inner)) visit(inner, [...within, inner]);
      finished.add(inner);
    }
  };
  visit(undefined, []);
}
