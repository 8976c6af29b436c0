// Editors complete a recipe from this file, when its "$schema" names it.
import { writeFileSync } from 'node:fs';
import { recipeJsonSchema } from '../dist/pipeline/load-recipe.js';

writeFileSync('dist/recipe.schema.json', recipeJsonSchema());
