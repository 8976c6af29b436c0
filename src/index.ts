export { type BuildOptions, build, type MkgraphOptions, mkgraph } from './pipeline/build.js';
export type { RecipeInput as Recipe } from './pipeline/recipe.js';
export type { Report } from './pipeline/report.js';
export type { BuildEvent } from './pipeline/stages.js';
export { HclgError, InputError, LimitError, type Problem } from './support/errors.js';
