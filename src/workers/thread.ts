import { parentPort, Worker } from 'node:worker_threads';
import { asLimit, HclgError, InputError, LimitError, type Problem } from '../support/errors.js';

type Message<Event> =
  | { event: Event }
  | { id: number; result?: unknown; failure?: 'input' | 'limit'; problems?: readonly Problem[] };

export interface Thread {
  /** Has the thread do one piece of work. Its failure is only raised where the result is awaited. */
  run<Result>(input: unknown): Promise<Result>;
  /** Ends the thread wherever it is. Unfinished work fails with `reason` once it has stopped. */
  stop(reason?: unknown): Promise<void>;
}

/** The heap holds only words and tables, but a large vocabulary must never need a flag. A small nursery saves memory. */
const LIMITS = { maxOldGenerationSizeMb: 1 << 16, maxYoungGenerationSizeMb: 24 };

type Module = 'job-thread' | 'helper-thread';

function spawn(module: Module): Worker {
  return new Worker(new URL(`./${module}.js`, import.meta.url), { resourceLimits: LIMITS, execArgv: [] });
}

let spare: Worker | undefined;

/** Lets the thread of the next build load its code while this one is still reading the command line. */
export function prepareJobThread(): void {
  spare = spawn('job-thread');
  spare.unref();
}

/** Starts a module that calls `serve`. It loads its code while the caller goes on. */
export function startThread<Event = never>(module: Module, onEvent?: (event: Event) => void): Thread {
  const worker = spare ?? spawn(module);
  spare = undefined;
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
