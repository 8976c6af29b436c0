import { relative, sep } from 'node:path';

/** The files of a graph folder that more than one command knows. */
export const REPORT_FILE = 'report.json';
export const GRAPH_FILE = 'HCLG.fst';
export const WORDS_FILE = 'words.txt';
export const LABELS_FILE = 'labels.txt';
export const PRONUNCIATIONS_FILE = 'pronunciations.txt';
export const MISSING_WORDS_FILE = 'missing-words.txt';

/** How a folder's report names its recipe, so that the two can move together. */
export function recipePathFrom(folder: string | undefined, recipe: string | undefined): string | undefined {
  return recipe && folder && relative(folder, recipe).replaceAll(sep, '/');
}
