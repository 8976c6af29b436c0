import { existsSync } from 'node:fs';
import { parentPort, Worker } from 'node:worker_threads';
import { asLimit, HclgError, InputError, LimitError, type Problem } from '../../support/errors.js';

type Message<Event> =
  | { event: Event }
  | { id: number; result?: unknown; failure?: 'input' | 'limit'; problems?: readonly Problem[] };

export interface Thread {
  /** Has the thread do one piece of work. Its failure is only raised where the result is awaited. */
  run<Result>(input: unknown): Promise<Result>;
  /** Ends the thread wherever it is. Unfinished work fails with `reason` once it has stopped. */
  stop(reason?: unknown): Promise<void>;
}

/**
 * The heap holds only words and tables, but a large vocabulary must never need a flag. A small nursery saves memory.
 * V8 would reserve half a gigabyte of addresses for each thread's code, of which a build fills under 4 MB.
 */
const LIMITS = { maxOldGenerationSizeMb: 1 << 16, maxYoungGenerationSizeMb: 6, codeRangeSizeMb: 16 };

function spawn(module: ThreadCode): Worker {
  return new Worker(module, { resourceLimits: LIMITS, execArgv: [], eval: typeof module === 'string' });
}

/** Threads that were started ahead of need, by their module. */
const prepared = new Map<string, Worker>();

/** Lets the next thread of `module` load its code now. It does not keep the process alive until it is used. */
export function prepareThread(module: URL): void {
  const worker = spawn(module);
  worker.unref();
  prepared.set(String(module), worker);
}

/** Starts a module that calls `serve`. It loads its code while the caller goes on. */
export function startThread<Event = never>(module: ThreadCode, onEvent?: (event: Event) => void): Thread {
  const worker = prepared.get(String(module)) ?? spawn(module);
  prepared.delete(String(module));
  worker.ref();
  const waiting: { resolve(result: unknown): void; reject(error: unknown): void }[] = [];
  let failure: unknown;
  const stop = async (reason: unknown = new Error('the thread was stopped')): Promise<void> => {
    failure ??= reason;
    await worker.terminate();
  };
  worker.on('message', (message: Message<Event>) => {
    if (failure !== undefined) return;
    try {
      if ('event' in message) onEvent?.(message.event);
      else if (!message.problems) waiting[message.id].resolve(message.result);
      else
        waiting[message.id].reject(
          new (message.failure === 'input' ? InputError : LimitError)(...message.problems),
        );
    } catch (error) {
      void stop(error);
    }
    if ('id' in message) delete waiting[message.id];
  });
  worker.on('error', (error) => stop(asLimit(error)));
  worker.on('exit', () => {
    failure ??= new Error('a thread ended without a result');
    for (const request of waiting) request?.reject(failure);
  });
  const run = <Result>(input: unknown): Promise<Result> => {
    const result = new Promise<Result>((resolve, reject) => {
      if (failure !== undefined) reject(failure);
      else worker.postMessage({ id: waiting.push({ resolve, reject }) - 1, input });
    });
    result.catch(() => {});
    return result;
  };
  return { run, stop };
}

/** The other end of `startThread`. Requests are served one at a time, in order. */
export function serve<Input, Event = never>(
  work: (input: Input, notify: (event: Event) => void) => Promise<unknown>,
): void {
  const post = (message: Message<Event>): void => parentPort?.postMessage(message);
  const answer = async (id: number, input: Input): Promise<void> => {
    try {
      post({ id, result: await work(input, (event) => post({ event })) });
    } catch (thrown) {
      const error = asLimit(thrown);
      if (!(error instanceof HclgError)) throw error;
      post({ id, failure: error instanceof InputError ? 'input' : 'limit', problems: error.problems });
    }
  };
  let last = Promise.resolve();
  parentPort?.on('message', ({ id, input }) => {
    last = last.then(() => answer(id, input));
  });
}

/** A thread's entry point: its file, or the text of a script. */
export type ThreadCode = URL | string;

/** The file of the entry point `name`, if it lies beside `module`. A bundle may not even have a URL. */
export function threadFile(name: string, module: string | undefined): URL | undefined {
  const file = module?.startsWith('file:') ? new URL(`./${name}.js`, module) : undefined;
  return file && existsSync(file) ? file : undefined;
}

/** For a program that has bundled hclg. A bundler follows imports, but leaves the threads' files behind. */
export async function threadScript(name: string): Promise<string> {
  const { PACKED_THREADS } = await import('./packed-threads.js');
  return `const entryPoint = ${JSON.stringify(name)};\n${PACKED_THREADS}`;
}
