import { readFileSync } from 'node:fs';
import type { Draft } from './draft.js';
import type { Survey } from './survey.js';

const DEMO_FILES = ['commands.arpa', 'words.dict', 'phones.inventory', 'scores.ark', 'text'];
/** What a repository or an npm project has before any work is done in it. */
const BOILERPLATE =
  /^((readme|licen[cs]e)(\.\w+)?|package(-lock)?\.json|(pnpm-lock\.yaml|yarn\.lock)|tsconfig\.json|recipe(\.schema)?\.json|thumbs\.db|desktop\.ini)$/i;

/** Whether the demo may go in a folder: only where nobody could take it for the user's own files. */
export function isEmpty({ files, problems }: Survey): boolean {
  return problems.length === 0 && files.every((file) => BOILERPLATE.test(file));
}

/** The demo's recipe and its files. `home` is the package's folder. */
export function demoRecipe(home: URL): Draft {
  const read = (name: string): Buffer => readFileSync(new URL(name, home));
  return {
    recipe: JSON.parse(read('recipes/demo.json').toString().replaceAll('../data/demo/', '')),
    files: Object.fromEntries(DEMO_FILES.map((name) => [name, read(`data/demo/${name}`)])),
    notes: ['The folder had nothing to build from, so this is the demo.'],
  };
}
