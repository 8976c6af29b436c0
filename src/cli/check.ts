import { existsSync } from 'node:fs';
import type { CommandModule } from 'yargs';
import type { Limits } from '../check/baseline.js';
import type { Figure, SizeCheck } from '../check/size-check.js';
import { build } from '../pipeline/build.js';
import { DISK } from '../pipeline/disk/disk.js';
import { InputError } from '../support/errors.js';
import { grouped, plural, printable } from '../support/text.js';
import { CACHE_FLAG, cacheOptions } from './cache-options.js';
import { EXIT } from './failure.js';
import { parseBytes, percentOption, wholeNumber } from './option-types.js';
import { aligned, print, printJson } from './print.js';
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
      ? await readFileWith(DISK, argv.baseline, (file) => readJson(file, baselineSchema))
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

const HEADINGS = ['stage', 'measure', 'baseline', 'now', 'change', ''];

function checkAsText(check: SizeCheck): string[] {
  const rows = differing(check).map(cells);
  const table = aligned(
    [HEADINGS, ...rows].map((row) => row.slice(0, -1)),
    2,
  ).map((line, i) => `${line}  ${rows[i - 1]?.at(-1) ?? ''}`.trimEnd());
  return [...(rows.length > 0 ? [...table, ''] : []), ...causes(check), verdict(check)];
}

function checkAsMarkdown(check: SizeCheck, recipe: string): string[] {
  const row = (items: string[]): string => `| ${items.map(escaped).join(' | ')} |`;
  const rows = differing(check).map((figure) => row(cells(figure)));
  const list = causes(check).map((cause) => `- ${escaped(cause)}`);
  return [
    `### Graph size: ${escaped(recipe)}`,
    '',
    verdict(check),
    ...(rows.length > 0 ? ['', row(HEADINGS), '| --- | --- | ---: | ---: | ---: | --- |', ...rows] : []),
    ...(list.length > 0 ? ['', ...list] : []),
    '',
  ];
}

/** Paths and stage names come from users' files, and must not become links, HTML or table cells. */
function escaped(text: string): string {
  return printable(text).replace(/[\\`*_[\]<>|&~$@#:!]/g, '\\$&');
}

function differing({ figures }: SizeCheck): Figure[] {
  return figures.filter(({ baseline, current, failure }) => failure || baseline !== current);
}

function cells({ stage, measure, baseline, current, failure = '' }: Figure): string[] {
  const shown = (value: number | undefined): string => (value === undefined ? 'none' : grouped(value));
  const percent = baseline && current !== undefined ? (100 * (current - baseline)) / baseline : undefined;
  const change = percent === undefined ? '' : `${percent > 0 ? '+' : ''}${Number(percent.toPrecision(3))}%`;
  return [stage, measure, shown(baseline), shown(current), change, failure];
}

function causes(check: SizeCheck): string[] {
  const { changes, figures, upgradeTolerance } = check;
  if (changes.length > 0 || figures.every(({ baseline, current }) => baseline === current)) return changes;
  return [
    upgradeTolerance === undefined
      ? 'no input or setting changed, so the difference comes from hclg or from the baseline'
      : `no input or setting changed, but another release of hclg wrote the baseline, so ${upgradeTolerance}% either way is allowed. Renew it with --update`,
  ];
}

function verdict(check: SizeCheck): string {
  const failures = check.figures.filter(({ failure }) => failure).length;
  if (failures > 0) return `Failed: ${plural(failures, 'figure is', 'figures are')} out of bounds.`;
  return differing(check).length === 0
    ? 'Passed: every size equals the baseline.'
    : 'Passed: the differences are within bounds.';
}
