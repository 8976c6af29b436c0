import { CtcModel } from '../acoustic/index.js';
import type { LangJob } from '../graph/index.js';
import { REPORT_FILE } from '../io/file-names.js';
import { Inputs } from '../io/inputs.js';
import type { Recipe } from '../recipe/schema.js';
import { describeProblem, stoppedForWarnings } from '../support/errors.js';
import { VERSION } from '../support/version.js';
import { type Destination, FolderWriter } from '../targets/folder/folder-writer.js';
import type { Report } from '../targets/folder/report.js';
import type { WrittenGraph } from '../targets/target.js';
import { writeModelFiles } from '../targets/writers/vosk-model.js';
import { fitBudget, hasBudget } from './budget.js';
import { readingThrough } from './cache/readings.js';
import type { CacheOptions } from './cache/store.js';
import { Compilation } from './compile.js';
import { DISK } from './disk/disk.js';
import { type Estimate, estimate, requireRoom } from './estimate.js';
import { writePart } from './parts/plan-part.js';
import { type BuildContext, type Plan, planLang, planRecipe } from './plan.js';
import { recipePathFrom } from './publish/paths.js';
import { type BuildEvent, Stages } from './stages.js';
import { WorkerPool } from './threads/pool.js';

export interface Job {
  source: { recipe: Recipe; path?: string; wordsBefore?: string } | LangJob;
  /** Without one, the graph is built and measured but not kept. */
  destination?: Destination;
  strict: boolean;
  maxMemory: number;
  threads: number;
  /** See `Team`. Only tests and benchmarks set it. */
  grain?: number;
  cache?: CacheOptions;
  /** The workers' code, if their file is not beside this one. */
  poolScript?: string;
}

/** One whole build, on the calling thread. A recipe with a size budget is first pruned to fit it, by trial builds. */
export async function runJob(job: Job, notify: (event: BuildEvent) => void): Promise<Report> {
  const pool = new WorkerPool({
    threads: job.threads,
    grain: job.grain,
    module: job.poolScript ?? new URL('./pool-thread.js', import.meta.url),
    scratchFolder: job.destination?.staging,
  });
  try {
    const { source } = job;
    if (!('recipe' in source && hasBudget(source.recipe))) return await buildGraph(job, pool, notify);
    const recipe = await fitBudget(source.recipe, (trial) =>
      new Stages(notify).task('trial', () =>
        buildGraph({ ...job, source: { recipe: trial }, destination: undefined }, pool, () => {}),
      ),
    );
    return await buildGraph({ ...job, source: { ...source, recipe } }, pool, notify);
  } finally {
    await pool.stop();
  }
}

/** The phases of a build, in order. */
async function buildGraph(job: Job, pool: WorkerPool, notify: (event: BuildEvent) => void): Promise<Report> {
  const began = performance.now();
  const { source, destination } = job;
  const context: BuildContext = {
    inputs: new Inputs(DISK),
    stages: new Stages(notify),
    writer: new FolderWriter(DISK, destination),
    pool,
    placement: destination,
    ...readingThrough(job.cache),
    wordsBefore: 'recipe' in source ? source.wordsBefore : undefined,
  };
  const { stages, writer } = context;

  // 1. Read the sources, and make G and P̃ of them.
  let plan = await ('recipe' in source ? planRecipe(source.recipe, context) : planLang(source, context));
  const { target, junctions, acousticFiles } = plan;
  // 2. Write the files that do not depend on the graph, so that what only they need can be freed.
  if (target.writeTables) await stages.task('tables', async () => target.writeTables?.(plan, writer));
  // 3. Stop now, before the long part, if warnings are errors or the graph would not fit in memory.
  const { arcs } = approve(plan, job, context);
  if (acousticFiles) await stages.task('copy', () => writeModelFiles(acousticFiles, writer));
  // The stages of the formula have about half of the graph's arcs. Workers that they will not use only take memory.
  if (pool.membersFor(arcs / 2 / pool.grain) <= 1) void pool.stop();
  // 4. Run the formula. The plan lets go of G, whose memory can then be freed after the first stages.
  const compilation = new Compilation(plan, context);
  plan = compilation.plan;
  const graph = await compilation.run();
  // 5. Write the graph, and last of all the report.
  const written = await (junctions
    ? writePart(graph, plan, junctions, context)
    : target.write(graph, plan, context));
  await compilation.finish();
  const report = reportOf(job, plan, written, context, began);
  writer.table(REPORT_FILE, [JSON.stringify(report, null, 2)]);
  return report;
}

function reportOf(
  { source, destination }: Job,
  plan: Plan,
  written: WrittenGraph,
  { inputs, stages, writer }: BuildContext,
  began: number,
): Report {
  const { target, selfLoops, selfLoopScale, transitionScale, push } = plan.settings;
  const { model } = plan;
  const recipe = 'recipe' in source ? source.path : undefined;
  return {
    format: 'hclg-report',
    version: 1,
    hclg: VERSION,
    recipe: recipePathFrom(destination?.folder, recipe),
    settings: {
      target,
      selfLoops,
      selfLoopScale,
      transitionScale,
      push,
      silence: plan.silence,
      blank: model instanceof CtcModel ? model.tokens.get(model.blank - 1) : undefined,
    },
    inputs: inputs.sortedRecords(),
    searched: inputs.searched,
    stages: stages.reports,
    ...written,
    words: plan.wordCounts,
    pruning: plan.pruning,
    mixing: plan.mixing,
    rescoring: plan.rescoring,
    part: plan.part,
    warnings: inputs.warnings.map(describeProblem),
    notes: inputs.notes.length > 0 ? inputs.notes.map(describeProblem) : undefined,
    files: writer.listing(),
    originals: destination?.model?.isWhole ? {} : undefined,
    seconds: Math.round(performance.now() - began) / 1000,
    peakMemoryBytes: 1024 * process.resourceUsage().maxRSS,
  };
}

function approve(
  plan: Plan,
  { strict, maxMemory, threads }: Job,
  { inputs, stages }: BuildContext,
): Estimate {
  const { warnings } = inputs;
  if (strict && warnings.length > 0) throw stoppedForWarnings(warnings);
  for (const warning of warnings) stages.notify({ type: 'warning', warning });
  const expected = estimate(plan, plan.target, threads);
  requireRoom(expected, plan.grammar.numArcs, maxMemory);
  stages.notify({ type: 'estimate', arcs: expected.arcs, memoryBytes: expected.memoryBytes });
  return expected;
}
