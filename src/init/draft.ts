import type * as z from 'zod';
import type { RecipeSchema } from '../recipe/schema.js';
import { someOf } from '../support/text.js';
import type { Survey } from './survey.js';

/** A first recipe, and what its user should hear of it. Paths are relative to the folder that was searched. */
export interface Draft {
  recipe: z.input<RecipeSchema>;
  /** What was chosen and why, a line each. */
  notes: string[];
  /** Where the build should go, if not in a graph's usual folder. */
  out?: string;
  /** Files that the recipe needs, by name. Only the demo has any. */
  files?: Record<string, Buffer>;
}

const MAX_OTHERS = 12;

/** The lines that tell of one choice, and of the candidates that lost. */
export function choiceNotes(role: string, path: string, reason: string, others: string[] = []): string[] {
  return [
    `${role}: ${path}, ${reason}`,
    ...(others.length > 0 ? [`  not taken: ${someOf(others, MAX_OTHERS)}`] : []),
  ];
}

/** A name for a whole Vosk model that nothing in the folder has yet. */
export function newModelFolder(survey: Survey): string {
  for (let copy = 1; ; copy++) {
    const name = `new-model${copy > 1 ? `-${copy}` : ''}`;
    if (!survey.place(name)) return name;
  }
}

/** Sorts by the first of each item's `keys` that differs, lowest first. Ties keep their order. */
export function ranked<T>(items: T[], keys: (item: T) => (number | boolean)[]): T[] {
  const keyed = items.map((item) => ({ item, key: keys(item).map(Number) }));
  keyed.sort((a, b) => a.key.map((key, i) => key - b.key[i]).find(Boolean) ?? 0);
  return keyed.map(({ item }) => item);
}
