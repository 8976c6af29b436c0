// The calling thread's share of a build: it stages a folder, watches the thread that fills it, and publishes it.
import { availableParallelism, totalmem } from 'node:os';
import type { Problem } from '../support/errors.js';
import type { Report } from '../targets/folder/report.js';
import { throughCache } from './cache/graph-cache.js';
import type { CacheOptions } from './cache/store.js';
import { outOfRoom } from './estimate.js';
import { finishSwapIn } from './publish/journal.js';
import { placementOf } from './publish/placement.js';
import { publish, requireFit } from './publish/publish.js';
import { Staging } from './publish/staging.js';
import type { Job } from './run-job.js';
import type { BuildEvent } from './stages.js';
import { AddressSpace } from './threads/address-space.js';
import { prepareThread, startThread, threadFile, threadScript } from './threads/thread.js';

const JOB_THREAD = threadFile('job-thread', import.meta.url);
const MEMORY_CHECK_MS = 20;

/** Lets the thread of the next build load its code while this one is still reading the command line. */
export function prepareToBuild(): void {
  if (JOB_THREAD && new AddressSpace().threadsThatFit(1) > 0) prepareThread(JOB_THREAD);
}

/** Builds any number of graphs, as those of a recipe in parts are, and publishes them only once all are built. */
export class Publication {
  /** The last comes first, since a slot's folder lies inside the top part's. */
  private readonly staged: { staging: Staging; report?: Report }[] = [];

  constructor(readonly options: Omit<BuildOptions, 'out'>) {}

  readonly warn = (warning: Problem): void => this.options.onEvent?.({ type: 'warning', warning });

  /** Builds one graph for the folder `out`, or takes it from the cache. `files` is where it lies until it is published. */
  async build(source: Job['source'], out: string | undefined): Promise<{ report: Report; files?: string }> {
    const { strict = false, signal, cache } = this.options;
    signal?.throwIfAborted();
    const recipe = 'recipe' in source ? source.recipe : undefined;
    // A Vosk model that a dead build left half updated cannot be read.
    if (recipe) await finishSwapIn(recipe.model.path, this.warn);
    // Only the target `vosk` takes `out` for a whole model.
    const wholeModel = recipe?.output.target === 'vosk' ? recipe.model.path : undefined;
    const staging =
      out === undefined ? undefined : await Staging.open(placementOf(out, wholeModel), this.warn);
    if (staging) this.staged.unshift({ staging });
    const destination = staging && { ...staging.placement, staging: staging.path };
    const run = (): Promise<Report> =>
      supervise({ source, destination, strict, cache }, this.options, staging);
    // A slot's part changes often and is quick to build. A Vosk model depends on what its folder holds already.
    const isCached = cache && recipe && recipe.grammar.part?.slot === undefined && !destination?.model;
    const report = await (isCached
      ? throughCache(cache, { ...source, recipe, destination, strict }, run)
      : run());
    if (report.cached) for (const cause of report.warnings) this.warn({ cause });
    if (staging) {
      await requireFit(report, staging.placement);
      this.staged[0].report = report;
    }
    return { report, files: staging?.path };
  }

  /** Moves all that was staged into place, and returns `result` with what that did. */
  async publish(result: Report): Promise<Report> {
    this.options.signal?.throwIfAborted();
    for (const { staging, report } of this.staged) {
      const published = await publish(staging, report as Report, this.options.strict ?? false, this.warn);
      // The outermost report is a copy of the top part's, if there are parts.
      Object.assign(report?.graph === result.graph ? result : (report as Report), published);
    }
    return result;
  }

  /** Removes the hidden folders, whether or not they were published. */
  discard(): void {
    for (const { staging } of this.staged) staging.discard();
  }
}

/** Has job-thread.ts call `runJob` on a thread of its own, so that the caller's is free to watch memory and to stop it. */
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
