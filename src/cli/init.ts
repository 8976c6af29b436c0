import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { CommandModule } from 'yargs';
import { isZipped } from '../pipeline/disk/places.js';
import { InputError } from '../support/errors.js';
import { print } from './print.js';
import { shellWord } from './shell.js';

const SCHEMA_FILE = 'recipe.schema.json';

export const initCommand: CommandModule<object, { folder: string }> = {
  command: 'init [folder]',
  describe: 'Write a first recipe, for the files in a folder or for the demo',
  builder: (parser) =>
    parser
      .positional('folder', {
        type: 'string',
        default: '.',
        describe: 'Where to look, and to write recipe.json',
      })
      .example('$0 init my-project', 'In an empty folder, write the demo'),
  async handler({ folder }) {
    const { makeFolder, replaceFile } = await import('../pipeline/disk/write-file.js');
    const { firstRecipe } = await import('../init/init.js');
    const { recipeJsonSchema } = await import('../pipeline/load-recipe.js');
    if (isZipped(folder))
      throw new InputError({
        file: folder,
        cause: 'no recipe can be written in a zip',
        remedy: 'Name the folder that holds the zip',
      });
    await makeFolder(folder);
    const found = await firstRecipe(folder);
    if ('mkgraph' in found)
      throw new InputError({
        file: found.lang,
        cause: `a recipe needs the ${found.lacking} that this was compiled from, and none was found`,
        remedy: `Build it as it is with: hclg mkgraph ${found.mkgraph.map((word) => shellWord(word)).join(' ')}`,
      });
    const { recipe, files, notes, out } = found;
    const text = `${JSON.stringify({ $schema: `./${SCHEMA_FILE}`, ...recipe }, null, 2)}\n`;
    const all = Object.entries({ 'recipe.json': Buffer.from(text), ...files });
    const taken = all.find(([name]) => existsSync(join(folder, name)));
    if (taken)
      throw new InputError({
        file: join(folder, taken[0]),
        cause: 'it exists already',
        remedy: 'Move it, or name another folder',
      });
    for (const [name, content] of all) await replaceFile(join(folder, name), [content]);
    await replaceFile(join(folder, SCHEMA_FILE), [Buffer.from(recipeJsonSchema())]);
    print([
      `Wrote ${join(folder, 'recipe.json')}:`,
      ...text.trimEnd().split('\n'),
      ...notes,
      `Build it with: hclg build ${shellWord(join(folder, 'recipe.json'))} --out ${shellWord(join(folder, out))}`,
    ]);
  },
};
