import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type * as z from 'zod';
import { readFileWith } from '../formats/input/inputs.js';
import { forEachLine } from '../formats/input/lines.js';
import { InputError } from '../support/errors.js';
import { quote } from '../support/text.js';
import type { RecipeSchema } from './schema.js';

const MAX_DEPTH = 4;
const DEMO_FILES = ['commands.arpa', 'words.dict', 'phones.inventory', 'scores.ark', 'text'];
const SILENCE = /^(sil|SIL|<sil>)$/;

export interface FirstRecipe {
  recipe: z.input<RecipeSchema>;
  /** Files that it needs, by name: the demo's, if the folder has nothing to build from. */
  files: Record<string, Buffer>;
}

/** A recipe for the grammar, dictionary and model in `folder`, found by their usual names. The shallowest wins. */
export async function firstRecipe(folder: string): Promise<FirstRecipe> {
  const paths = existsSync(folder) ? listFiles(folder) : [];
  const find = (name: RegExp): string | undefined => paths.find((path) => name.test(path));
  const folderOf = (name: RegExp): string | undefined => find(name)?.replace(name, '').replace(/^$/, '.');
  const grammar = find(/\.(arpa|lm)(\.gz)?$|\.lm\.bin$/) ?? find(/\.(gram|jsgf)$/);
  const dictFolder = folderOf(/(^|\/)optional_silence\.txt$/);
  const dictionary = find(/\.dict?(\.gz)?$|(^|\/)lexiconp?\.txt$/);
  const models = [
    ['kaldi', folderOf(/(^|\/)(am\/)?final\.mdl$/)],
    ['sphinx', folderOf(/(^|\/)mdef(\.gz)?$/)],
    ['inventory', find(/(^|[./])inventory$/)],
    ['ctc', find(/(^|\/)units\.txt$/) ?? find(/(^|\/)tokens\.txt$/)],
  ] as const;
  const [format, path] = models.find(([, found]) => found !== undefined) ?? [];
  if (!grammar && !dictionary && !path) return demoRecipe();
  if (!grammar || !format || !path || (!dictionary && format !== 'ctc')) {
    const lacking = [
      ...(grammar ? [] : ['grammar (*.arpa, *.lm.bin or *.gram)']),
      ...(dictionary || format === 'ctc' ? [] : ['dictionary (*.dict or lexicon.txt)']),
      ...(path ? [] : ['model (final.mdl, mdef, *.inventory or tokens.txt)']),
    ];
    const cause = `it has ${quote((grammar ?? dictionary ?? path) as string)}, but no ${lacking.join(' and no ')}`;
    throw new InputError({
      file: folder,
      cause,
      remedy: 'Add what is missing, or name an empty folder for the demo',
    });
  }
  const isDictFolder =
    dictFolder !== undefined &&
    paths.some((one) => /^lexicon.*\.txt$/.test(one.replace(`${dictFolder}/`, '')));
  const phoneList =
    format === 'kaldi' ? find(/(^|\/)phones\.txt$/) : format === 'inventory' ? path : undefined;
  const phone = format === 'sphinx' ? 'SIL' : phoneList && (await silenceIn(join(folder, phoneList)));
  const lexicon = isDictFolder
    ? { path: dictFolder }
    : { path: dictionary, silence: phone ? { phone } : undefined };
  const phones = format === 'kaldi' && !existsSync(join(folder, path, 'phones.txt')) ? phoneList : undefined;
  return { recipe: { grammar: { path: grammar }, lexicon, model: { format, path, phones } }, files: {} };
}

function demoRecipe(): FirstRecipe {
  const read = (name: string): Buffer => readFileSync(new URL(`../../${name}`, import.meta.url));
  return {
    recipe: JSON.parse(read('recipes/demo.json').toString().replaceAll('../data/demo/', '')),
    files: Object.fromEntries(DEMO_FILES.map((name) => [name, read(`data/demo/${name}`)])),
  };
}

/** Breadth first, with `/` between names. A folder with a recipe of its own is another project. */
function listFiles(root: string): string[] {
  const [folders, files]: string[][] = [[''], []];
  for (const prefix of folders) {
    for (const entry of readdirSync(join(root, prefix), { withFileTypes: true }).sort((a, b) =>
      a.name < b.name ? -1 : 1,
    )) {
      if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
      if (!entry.isDirectory()) files.push(prefix + entry.name);
      else if (
        prefix.split('/').length < MAX_DEPTH &&
        !existsSync(join(root, prefix, entry.name, 'recipe.json'))
      )
        folders.push(`${prefix}${entry.name}/`);
    }
  }
  return files;
}

async function silenceIn(path: string): Promise<string | undefined> {
  let found: string | undefined;
  await readFileWith(path, (file) =>
    forEachLine(file, (line) => {
      found ??= line.texts().find((name) => SILENCE.test(name));
    }),
  );
  return found;
}
