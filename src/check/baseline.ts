import * as z from 'zod';
import { recipeSchema } from '../pipeline/load-recipe.js';
import type { Recipe } from '../recipe/schema.js';
import type { Report } from '../targets/folder/report.js';

/**
 * Raise this whenever hclg builds other sizes from the same inputs, as after a change in rounding or in the order of
 * the stages. A baseline of an older revision is then compared with some tolerance.
 */
const SIZES_REVISION = 3;

const count = z.int().min(0);

const limits = z.strictObject({
  /** By how many percent a figure may grow, and shrink. */
  tolerance: z.number().min(0).optional(),
  shrinkTolerance: z.number().min(0).optional(),
  /** Budgets for the finished graph, whatever the baseline says. */
  maxStates: count.optional(),
  maxArcs: count.optional(),
  maxBytes: count.optional(),
});

export const baselineSchema = z.strictObject({
  format: z.literal('hclg-baseline'),
  version: z.int().max(2, 'this file is from a newer release. Upgrade hclg'),
  /** See `SIZES_REVISION`. Version 1 has no such key, and only the first revision wrote it. */
  revision: z.int().min(1).default(1),
  limits: limits.default({}),
  /** The SHA-256 of each input, by its role. */
  inputs: z.record(z.string(), z.string()),
  /** The recipe's keys that are neither paths nor defaults. */
  settings: z.record(z.string(), z.unknown()),
  stages: z.record(z.string(), z.strictObject({ states: count, arcs: count })),
  fileBytes: count,
});

export type Baseline = z.output<typeof baselineSchema>;
export type Limits = z.output<typeof limits>;

/** A baseline holds nothing that differs between machines or runs, so it changes only with the graph or its inputs. */
export function baselineOf(report: Report, recipe: Recipe, limits: Limits): Baseline {
  const { grammar, lexicon, model } = recipe;
  const bare = recipeSchema.parse({
    grammar: { path: grammar.path },
    lexicon: { path: lexicon.path },
    model: { format: model.format, path: model.path },
  });
  const defaults = new Map(leaves(bare));
  const isSetting = ([key, value]: [string, unknown]): boolean =>
    !/^(\$schema|description|model\.phones|output\.words)$|\.(path|symbols|heldOut|pieces|rules)$|\.extra\.\d+$/.test(
      key,
    ) && JSON.stringify(value) !== JSON.stringify(defaults.get(key));
  return {
    format: 'hclg-baseline',
    version: 2,
    revision: SIZES_REVISION,
    limits,
    inputs: Object.fromEntries(report.inputs.map(({ role, sha256 }) => [role, sha256])),
    settings: Object.fromEntries(leaves(recipe).filter(isSetting)),
    stages: Object.fromEntries(
      report.stages.flatMap(({ name, states, arcs, skipped }) =>
        skipped || states === undefined || arcs === undefined ? [] : [[name, { states, arcs }]],
      ),
    ),
    fileBytes: report.graph.bytes,
  };
}

function leaves(value: unknown, key = ''): [string, unknown][] {
  if (typeof value !== 'object' || value === null) return value === undefined ? [] : [[key, value]];
  return Object.entries(value).flatMap(([name, inner]) => leaves(inner, key ? `${key}.${name}` : name));
}

/** One line for each stage, so that a diff of two baselines reads as a table. */
export function baselineText(baseline: Baseline): string {
  const json = JSON.stringify(baseline, null, 2);
  return json.replace(/\{\s+("states": \d+),\s+("arcs": \d+)\s+\}/g, '{ $1, $2 }');
}
