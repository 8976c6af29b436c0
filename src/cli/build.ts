import type { CommandModule } from 'yargs';
import { build } from '../pipeline/build.js';
import { CACHE_FLAG, cacheOptions } from './cache-options.js';
import { print } from './print.js';
import { type RunArguments, runBuild, runOptions, summary } from './run-build.js';

export const buildCommand: CommandModule<
  object,
  RunArguments & { recipe: string; out: string; cache?: string }
> = {
  command: 'build <recipe>',
  describe: 'Build the graph of a recipe',
  builder: (parser) =>
    runOptions(
      parser
        .positional('recipe', { type: 'string', demandOption: true, describe: 'A JSON recipe' })
        .option('out', {
          alias: 'o',
          type: 'string',
          requiresArg: true,
          demandOption: true,
          describe: "The graph's folder, or for the target vosk the new model's",
        })
        .option('cache', CACHE_FLAG),
    ).example('$0 build recipe.json --out graph', 'Write graph/HCLG.fst and its tables'),
  async handler(argv) {
    const report = await runBuild(argv, (options) =>
      build(argv.recipe, { ...options, out: argv.out, cache: cacheOptions(argv.cache) }),
    );
    print(await summary(report, argv.out));
  },
};
