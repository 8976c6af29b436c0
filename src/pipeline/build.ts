import { availableParallelism, totalmem } from 'node:os';
import type { Placement } from '../acoustic/vosk/layout.js';
import { separateSlots } from '../recipe/parts.js';
import type { Recipe } from '../recipe/schema.js';
import { InputError, type Problem } from '../support/errors.js';
import type { Report } from '../targets/folder/report.js';
import { throughCache } from './cache/graph-cache.js';
import type { CacheOptions } from './cache/store.js';
import { outOfRoom } from './estimate.js';
import type { RecipeInput } from './load-recipe.js';
import type { Stage } from './parts/build-parts.js';
import { placementOf } from './publish/placement.js';
import { publish, requireFit } from './publish/publish.js';
import { Staging } from './publish/staging.js';
import type { Job } from './run-job.js';
import type { BuildEvent } from './stages.js';
import { AddressSpace } from './threads/address-space.js';
import { prepareThread, startThread, threadFile, threadScript } from './threads/thread.js';

export interface RunOptions {
  /** Treat warnings as errors. */
  strict?: boolean;
  /** In bytes, for the whole process. The default is what the machine or container has. */
  maxMemory?: number;
  /** The most threads to compute on. The graph does not depend on it. */
  threads?: number;
  /** Stops the build at once, leaving the folder as it was. */
  signal?: AbortSignal;
  onEvent?: (event: BuildEvent) => void;
}

/** Where `build` puts its graph, and how it runs. */
export interface BuildOptions extends RunOptions {
  /** The graph's folder, or for the target `vosk` the model's. Without one, the graph is built and measured but not kept. */
  out?: string;
  /** Where to keep results, so that building the same again is a copy. By default nowhere. */
  cache?: CacheOptions;
}

/** The flags of `mkgraph.sh`, with its defaults: a self-loop scale of 0.1 and a transition scale of 1. */
export interface MkgraphOptions extends RunOptions {
  selfLoopScale?: number;
  transitionScale?: number;
  removeOov?: boolean;
  /** Write the `HCLr.fst` and `Gr.fst` of `mkgraph_lookahead.sh`. */
  lookahead?: boolean;
  /** With `lookahead`, an n-gram file to use in the place of `G.fst`. The words are then numbered anew. */
  arpa?: string;
}

/**
 * Builds the graph of a recipe, given as a file or as an object, off the calling thread. Returns its report.
 *
 * Requires a valid recipe and the files that it names, and rejects with an `InputError` otherwise.
 *
 * Cost: time and memory roughly in proportion to the arcs of the graph. Past `maxMemory` it rejects with a
 * `LimitError`.
 *
 * @example
 * const report = await build('data/tiny/recipe.json', { out: 'graph' });
 * report.graph.file; // => 'HCLG.fst'
 */
export async function build(recipe: string | RecipeInput, options: BuildOptions = {}): Promise<Report> {
  const { loadRecipe } = await import('./load-recipe.js');
  const source = { recipe: await loadRecipe(recipe), path: typeof recipe === 'string' ? recipe : undefined };
  return publishing(options, async (stage, warn) => {
    if (separateSlots(source.recipe.grammar).length === 0) return (await stage(source, options.out)).report;
    const { buildParts } = await import('./parts/build-parts.js');
    return buildParts(source, options.out, stage, { ...options, warn });
  });
}

/**
 * Kaldi's `mkgraph.sh`: builds a graph in `out`, off the calling thread. Returns its report.
 *
 * Requires a Kaldi lang folder with `L_disambig.fst` and `G.fst`, and a model folder with `tree` and `final.mdl`.
 *
 * Cost: time and memory roughly in proportion to the arcs of the graph. Past `maxMemory` it rejects with a
 * `LimitError`.
 *
 * @example
 * const report = await mkgraph('lang', 'model', 'model/graph');
 * report.graph.file; // => 'HCLG.fst'
 */
export async function mkgraph(
  lang: string,
  model: string,
  out: string,
  options: MkgraphOptions = {},
): Promise<Report> {
  const { selfLoopScale = 0.1, transitionScale = 1, removeOov = false, lookahead, arpa } = options;
  if (arpa !== undefined && !lookahead)
    throw new InputError({
      file: arpa,
      cause: 'an n-gram file can be given only with --lookahead',
      remedy: 'Name just LANG, MODEL and GRAPH',
    });
  for (const [name, scale] of [
    ['self-loop', selfLoopScale],
    ['transition', transitionScale],
  ] as const) {
    if (!(scale >= 0 && scale <= 1e6))
      throw new InputError({ cause: `the ${name} scale must be a number from 0 up` });
  }
  const source = { lang, model, selfLoopScale, transitionScale, removeOov, lookahead, arpa };
  return publishing({ ...options, cache: undefined }, async (stage) => (await stage(source, out)).report);
}

const JOB_THREAD = threadFile('job-thread', import.meta.url);
const MEMORY_CHECK_MS = 20;

/** Lets the thread of the next build load its code while this one is still reading the command line. */
export function prepareToBuild(): void {
  if (JOB_THREAD && new AddressSpace().threadsThatFit(1) > 0) prepareThread(JOB_THREAD);
}

/** Lets `work` build any number of graphs, and publishes them only once all are built. */
async function publishing(
  options: Omit<BuildOptions, 'out'>,
  work: (stage: Stage, warn: (warning: Problem) => void) => Promise<Report>,
): Promise<Report> {
  const { strict = false, signal, onEvent, cache } = options;
  const warn = (warning: Problem): void => onEvent?.({ type: 'warning', warning });
  // The last comes first, since a slot's folder lies inside the top part's.
  const staged: { staging: Staging; report?: Report }[] = [];
  const stage: Stage = async (source, folder) => {
    signal?.throwIfAborted();
    const recipe = 'recipe' in source ? source.recipe : undefined;
    const staging = folder === undefined ? undefined : new Staging(placementFor(folder, recipe), warn);
    if (staging) staged.unshift({ staging });
    const destination = staging && { ...staging.placement, staging: staging.path };
    const run = (): Promise<Report> => supervise({ source, destination, strict, cache }, options, staging);
    // A slot's part changes often and is quick to build. A Vosk model depends on what its folder holds already.
    const isCached = cache && recipe && recipe.grammar.part?.slot === undefined && !destination?.model;
    const report = await (isCached
      ? throughCache(cache, { ...source, recipe, destination, strict }, run)
      : run());
    if (report.cached) for (const cause of report.warnings) warn({ cause });
    if (staging) await requireFit(report, staging.placement);
    if (staging) staged[0].report = report;
    return { report, files: staging?.path };
  };
  try {
    const result = await work(stage, warn);
    signal?.throwIfAborted();
    for (const { staging, report } of staged) {
      const published = await publish(staging, report as Report, strict, warn);
      // The outermost report is a copy of the top part's, if there are parts.
      Object.assign(report?.graph === result.graph ? result : (report as Report), published);
    }
    return result;
  } finally {
    for (const { staging } of staged) staging.discard();
  }
}

/** Only the target `vosk` takes `out` for a whole model. */
function placementFor(out: string, recipe: Recipe | undefined): Placement {
  return placementOf(out, recipe?.output.target === 'vosk' ? recipe.model.path : undefined);
}

/** Runs a job on its own thread, so that this one is free to watch its memory and to stop it. */
async function supervise(
  job: Pick<Job, 'source' | 'destination' | 'strict' | 'cache'>,
  options: RunOptions,
  staging: Staging | undefined,
): Promise<Report> {
  const { maxMemory = machineMemory(), signal, onEvent } = options;
  const addresses = new AddressSpace();
  const threads = addresses.threadsThatFit(Math.max(options.threads ?? availableParallelism(), 1));
  if (threads === 0) throw addresses.tooSmallFor('a build');
  let stage = 'read';
  const jobCode = JOB_THREAD ?? (await threadScript('job-thread'));
  const poolScript = JOB_THREAD ? undefined : await threadScript('pool-thread');
  signal?.throwIfAborted();
  const ended = new AbortController();
  let syncing: Promise<void> | undefined;
  const task = startThread<BuildEvent>(jobCode, (event) => {
    if (event.type === 'stage-start') stage = event.name;
    if (stage === 'write') syncing ??= staging?.syncUntil(ended.signal);
    syncing?.catch(task.stop);
    onEvent?.(event);
  });
  const abort = (): Promise<void> => task.stop(signal?.reason);
  signal?.addEventListener('abort', abort);
  const watchdog = setInterval(() => {
    if (process.memoryUsage.rss() > maxMemory) void task.stop(outOfRoom(stage, maxMemory));
    else if (addresses.isNearlyFull) void task.stop(addresses.tooSmallFor(`stage ${stage}`));
  }, MEMORY_CHECK_MS);
  try {
    return await task.run<Report>({ ...job, maxMemory, threads, poolScript } satisfies Job);
  } finally {
    ended.abort();
    await task.stop();
    clearInterval(watchdog);
    signal?.removeEventListener('abort', abort);
    await syncing;
  }
}

function machineMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}
