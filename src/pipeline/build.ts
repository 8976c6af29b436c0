import { availableParallelism, totalmem } from 'node:os';
import { findIn } from '../formats/input/folders.js';
import { InputError } from '../support/errors.js';
import type { CacheOptions } from '../cache/store.js';
import { throughCache } from '../cache/through-cache.js';
import { outOfRoom } from './estimate.js';
import { GRAPH_FILE, LOOK_AHEAD_FILE, REPORT_FILE } from '../folder/file-names.js';
import { Staging } from '../folder/staging.js';
import { startThread } from '../workers/thread.js';
import type { RecipeInput } from '../recipe/schema.js';
import type { Report } from '../folder/report.js';
import type { Job } from './run-job.js';
import type { BuildEvent } from './stages.js';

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

export interface BuildOptions extends RunOptions {
  /** The graph's folder. Without one, the graph is built and measured but not kept. */
  out?: string;
  /** Where to keep results, so that building the same again is a copy. By default nowhere. */
  cache?: CacheOptions;
}

export interface MkgraphOptions extends RunOptions {
  selfLoopScale?: number;
  transitionScale?: number;
  removeOov?: boolean;
}

/** Builds the graph of a recipe, given as a file or as an object. The work runs off the calling thread. */
export async function build(recipe: string | RecipeInput, options: BuildOptions = {}): Promise<Report> {
  const prepare = async (): Promise<Job['source']> => {
    const { loadRecipe } = await import('../recipe/read-recipe.js');
    return { recipe: await loadRecipe(recipe), path: typeof recipe === 'string' ? recipe : undefined };
  };
  return supervise(prepare, options.out, options);
}

/** Kaldi's `mkgraph.sh`: builds a graph in `out` from a lang folder and a model's folder. */
export async function mkgraph(
  lang: string,
  model: string,
  out: string,
  options: MkgraphOptions = {},
): Promise<Report> {
  const { selfLoopScale = 0.1, transitionScale = 1, removeOov = false } = options;
  for (const [name, scale] of [
    ['self-loop', selfLoopScale],
    ['transition', transitionScale],
  ] as const) {
    if (!(scale >= 0 && scale <= 1e6))
      throw new InputError({ cause: `the ${name} scale must be a number from 0 up` });
  }
  return supervise(async () => ({ lang, model, selfLoopScale, transitionScale, removeOov }), out, {
    ...options,
    cache: undefined,
  });
}

const MEMORY_CHECK_MS = 20;

/** Runs a job on its own thread, so that this one is free to watch its memory and to stop it. */
async function supervise(
  prepare: () => Promise<Job['source']>,
  folder: string | undefined,
  options: Omit<BuildOptions, 'out'>,
): Promise<Report> {
  const {
    strict = false,
    maxMemory = machineMemory(),
    threads = availableParallelism(),
    signal,
    onEvent,
    cache,
  } = options;
  signal?.throwIfAborted();
  let staging: Staging | undefined;
  let stage = 'read';
  const task = startThread<BuildEvent>('job-thread', (event) => {
    if (event.type === 'stage-start') stage = event.name;
    onEvent?.(event);
  });
  const abort = (): Promise<void> => task.stop(signal?.reason);
  signal?.addEventListener('abort', abort);
  const watchdog = setInterval(() => {
    if (process.memoryUsage.rss() > maxMemory) void task.stop(outOfRoom(stage, maxMemory));
  }, MEMORY_CHECK_MS);

  try {
    const source = await prepare();
    staging = folder === undefined ? undefined : new Staging(folder);
    const destination = staging && { staging: staging.path, folder: folder as string };
    const job: Job = { source, destination, strict, maxMemory, threads, cache };
    const report = await throughCache(job, () => task.run<Report>(job), onEvent);
    signal?.throwIfAborted();
    staging?.publish(
      [...Object.keys(report.files), REPORT_FILE],
      report.inputs.map(({ path }) => path),
    );
    const rival = folder !== undefined && report.graph.file === LOOK_AHEAD_FILE && findIn(folder, GRAPH_FILE);
    if (rival)
      onEvent?.({
        type: 'warning',
        warning: {
          file: rival,
          cause: 'Vosk will load this instead of the new pair',
          remedy: 'Move it away',
        },
      });
    return report;
  } finally {
    await task.stop();
    clearInterval(watchdog);
    signal?.removeEventListener('abort', abort);
    staging?.discard();
  }
}

function machineMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}
