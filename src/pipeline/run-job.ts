import { CtcModel } from '../acoustic/ctc/model.js';
import type { LangJob } from '../graph/lang.js';
import { REPORT_FILE } from '../io/file-names.js';
import { Inputs } from '../io/inputs.js';
import type { Recipe } from '../recipe/schema.js';
import { describeProblem, stoppedForWarnings } from '../support/errors.js';
import { VERSION } from '../support/version.js';
import { type Destination, FolderWriter } from '../targets/folder/folder-writer.js';
import type { Report } from '../targets/folder/report.js';
import { writeModelFiles } from '../targets/writers/vosk-model.js';
import { fitBudget, hasBudget } from './budget.js';
import { readingThrough } from './cache/readings.js';
import type { CacheOptions } from './cache/store.js';
import { Compilation } from './compile.js';
import { DISK } from './disk/disk.js';
import { type Estimate, estimate, requireRoom } from './estimate.js';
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

/** One whole build, on the calling thread. */
export async function runJob(job: Job, notify: (event: BuildEvent) => void): Promise<Report> {
  const pool = new WorkerPool({
    threads: job.threads,
    grain: job.grain,
    module: job.poolScript ?? new URL('./pool-thread.js', import.meta.url),
    scratchFolder: job.destination?.staging,
  });
  try {
    const { source } = job;
    if (!('recipe' in source && hasBudget(source.recipe))) return await runWith(pool, job, notify);
    const recipe = await fitBudget(source.recipe, (trial) =>
      new Stages(notify).task('trial', () =>
        runWith(pool, { ...job, source: { recipe: trial }, destination: undefined }, () => {}),
      ),
    );
    return await runWith(pool, { ...job, source: { ...source, recipe } }, notify);
  } finally {
    await pool.stop();
  }
}

async function runWith(pool: WorkerPool, job: Job, notify: (event: BuildEvent) => void): Promise<Report> {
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
  const { inputs, stages, writer } = context;
  const compilation = await prepare(job, context);
  const result = await compilation.run();
  const { plan } = compilation;

  const { target, selfLoops, selfLoopScale, transitionScale, push } = plan.settings;
  const { model } = plan;
  const recipe = 'recipe' in source ? source.path : undefined;
  const report: Report = {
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
    ...result,
    words: plan.wordCounts,
    pruning: plan.pruning,
    mixing: plan.mixing,
    rescoring: plan.rescoring,
    part: plan.part,
    warnings: inputs.warnings.map(describeProblem),
    notes: inputs.notes.length > 0 ? inputs.notes.map(describeProblem) : undefined,
    files: writer.listing(),
    seconds: Math.round(performance.now() - began) / 1000,
    peakMemoryBytes: 1024 * process.resourceUsage().maxRSS,
  };
  writer.table(REPORT_FILE, [JSON.stringify(report, null, 2)]);
  return report;
}

/** Reads the sources into a plan, and writes the tables. What only this needs is garbage once it returns. */
async function prepare(job: Job, context: BuildContext): Promise<Compilation> {
  const { source } = job;
  const plan = await ('recipe' in source ? planRecipe(source.recipe, context) : planLang(source, context));
  const { target, acousticFiles } = plan;
  if (target.writeTables)
    await context.stages.task('tables', async () => target.writeTables?.(plan, context.writer));
  const { arcs } = approve(plan, job, context);
  if (acousticFiles) await context.stages.task('copy', () => writeModelFiles(acousticFiles, context.writer));
  const { pool } = context;
  // The stages of the formula have about half of the graph's arcs. Workers that they will not use only take memory.
  if (pool.membersFor(arcs / 2 / pool.grain) <= 1) void pool.stop();
  return new Compilation(plan, context);
}

/** The last chance to stop before the long part: on warnings, if they are errors, or for lack of memory. */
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
