import { existsSync } from 'node:fs';
import type { CommandModule } from 'yargs';
import type { Limits } from '../check/baseline.js';
import { build } from '../pipeline/build.js';
import { InputError } from '../support/errors.js';
import { CACHE_FLAG, cacheOptions } from './cache-options.js';
import { checkAsMarkdown, checkAsText } from './check-output.js';
import { EXIT } from './failure.js';
import { parseBytes, percentOption, wholeNumber } from './option-types.js';
import { print, printJson } from './print.js';
import { type RunArguments, runBuild, runOptions } from './run-build.js';

interface Arguments extends RunArguments {
  recipe: string;
  baseline: string;
  update?: boolean;
  tolerance?: number;
  'shrink-tolerance'?: number;
  'max-states'?: number;
  'max-arcs'?: number;
  'max-bytes'?: number;
  format?: string;
  out?: string;
  cache?: string;
}

export const checkCommand: CommandModule<object, Arguments> = {
  command: 'check <recipe>',
  describe: "Compare a recipe's graph sizes with a baseline",
  builder: (parser) =>
    runOptions(
      parser.positional('recipe', { type: 'string', demandOption: true, describe: 'A JSON recipe' }).options({
        baseline: { type: 'string', requiresArg: true, demandOption: true, describe: 'The baseline file' },
        update: { type: 'boolean', describe: 'Write the baseline anew, with any limits given' },
        tolerance: {
          ...percentOption('--tolerance'),
          describe: 'How much any figure may grow, as in 2%',
          defaultDescription: '0%',
        },
        'shrink-tolerance': {
          ...percentOption('--shrink-tolerance'),
          describe: 'How much any figure may shrink',
          defaultDescription: 'no limit',
        },
        'max-states': { ...wholeNumber('--max-states', 0), describe: "A budget for the graph's states" },
        'max-arcs': { ...wholeNumber('--max-arcs', 0), describe: "A budget for the graph's arcs" },
        'max-bytes': {
          type: 'string',
          requiresArg: true,
          coerce: parseBytes,
          describe: "A budget for the graph's file, as in 500MB",
        },
        format: {
          choices: ['text', 'markdown', 'json'],
          describe: 'How to print the result',
          defaultDescription: 'text',
        },
        out: {
          alias: 'o',
          type: 'string',
          requiresArg: true,
          describe: 'Also keep the graph, in this folder',
        },
        cache: CACHE_FLAG,
      }),
    )
      .example('$0 check recipe.json --baseline sizes.json --update', 'Record the sizes')
      .example(
        '$0 check recipe.json --baseline sizes.json --tolerance 2%',
        'Exit with 1 if one has grown by more',
      ),
  async handler(argv) {
    const { readFileWith } = await import('../io/inputs.js');
    const { readJson } = await import('../io/json.js');
    const { replaceFile } = await import('../pipeline/disk/write-file.js');
    const { baselineOf, baselineSchema, baselineText } = await import('../check/baseline.js');
    const { loadRecipe } = await import('../pipeline/load-recipe.js');
    const { checkSizes } = await import('../check/size-check.js');
    const exists = existsSync(argv.baseline);
    if (!exists && !argv.update)
      throw new InputError({
        file: argv.baseline,
        cause: 'no such baseline',
        remedy: 'Make it with --update',
      });
    const before = exists
      ? await readFileWith(argv.baseline, (file) => readJson(file, baselineSchema))
      : undefined;
    const { tolerance, shrinkTolerance, maxStates, maxArcs, maxBytes } = argv;
    const given = Object.entries({ tolerance, shrinkTolerance, maxStates, maxArcs, maxBytes }).filter(
      ([, value]) => value !== undefined,
    );
    const limits: Limits = { ...before?.limits, ...Object.fromEntries(given) };

    const { asOneBuild } = await import('../targets/folder/report.js');
    const report = asOneBuild(
      await runBuild(argv, (options) =>
        build(argv.recipe, { ...options, out: argv.out, cache: cacheOptions(argv.cache) }),
      ),
    );
    const now = baselineOf(report, await loadRecipe(argv.recipe), limits);
    if (argv.update) await replaceFile(argv.baseline, [Buffer.from(`${baselineText(now)}\n`)]);
    // An update accepts any change, but not a broken budget.
    const bounds = argv.update ? { ...limits, tolerance: Infinity, shrinkTolerance: Infinity } : limits;
    const check = checkSizes(before ?? now, now, report, bounds);
    if (!check.passed) process.exitCode = EXIT.failedCheck;
    if (argv.format === 'json') printJson(check);
    else if (argv.format === 'markdown') print(checkAsMarkdown(check, argv.recipe));
    else
      print([
        ...checkAsText(check).slice(0, argv.update && check.passed ? -1 : undefined),
        ...(argv.update ? [`Wrote ${argv.baseline}.`] : []),
      ]);
  },
};
