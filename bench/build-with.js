import { build } from '../dist/index.js';

/** @import { Recipe as RecipeInput } from '../dist/index.js' */
/** @import { Recipe } from '../dist/recipe/schema.js' */

/**
 * Builds a loaded recipe into `out`, with some keys of its `output` changed.
 * @param {Recipe} recipe
 * @param {RecipeInput['output']} changes
 * @param {string} out
 */
export function buildWith(recipe, changes, out) {
  // A loaded recipe's target is typed as any string, but has passed the schema.
  return build(/** @type {RecipeInput} */ ({ ...recipe, output: { ...recipe.output, ...changes } }), { out });
}
