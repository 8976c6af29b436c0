import { parentPort, Worker, workerData } from 'node:worker_threads';
import { HclgError, InputError, LimitError, type Problem } from '../support/errors.js';

type Message<Result, Event> =
  { event: Event } | { result: Result } | { failure: 'input' | 'limit'; problems: readonly Problem[] };

export interface Task<Result> {
  result: Promise<Result>;
  /** Ends the thread wherever it is, and fails `result` with `reason` once it has stopped. */
  stop(reason?: unknown): void;
}

/** The heap holds only words and tables, but a large vocabulary must never need a flag. Small young space saves memory. */
const LIMITS = { maxOldGenerationSizeMb: 1 << 16, maxYoungGenerationSizeMb: 24 };

/** Runs a module that calls `serve` on a thread of its own. */
export function startTask<Result, Event = never>(
  module: URL,
  input: unknown,
  onEvent?: (event: Event) => void,
): Task<Result> {
  const worker = new Worker(module, { workerData: input, resourceLimits: LIMITS, execArgv: [] });
  let failure: unknown;
  const stop = (reason: unknown = new Error('the task was stopped')): void => {
    failure ??= reason;
    void worker.terminate();
  };
  const result = new Promise<Result>((resolve, reject) => {
    worker.on('message', (message: Message<Result, Event>) => {
      if (failure !== undefined) return;
      try {
        if ('event' in message) onEvent?.(message.event);
        else if ('result' in message) resolve(message.result);
        else stop(new (message.failure === 'input' ? InputError : LimitError)(...message.problems));
      } catch (error) {
        stop(error);
      }
    });
    worker.on('error', (error) => stop(asLimit(error)));
    worker.on('exit', () => reject(failure ?? new Error('a thread ended without a result')));
  });
  return { result, stop };
}

/** The other end of `startTask`. The buffers that `movable` names are handed over without a copy. */
export async function serve<Input, Result, Event = never>(
  work: (input: Input, notify: (event: Event) => void) => Promise<Result>,
  movable: (result: Result) => ArrayBuffer[] = () => [],
): Promise<void> {
  const post = (message: Message<Result, Event>, moved?: ArrayBuffer[]): void =>
    parentPort?.postMessage(message, moved);
  try {
    const result = await work(workerData, (event) => post({ event }));
    post({ result }, movable(result));
  } catch (error) {
    if (!(error instanceof HclgError)) throw error;
    post({ failure: error instanceof InputError ? 'input' : 'limit', problems: error.problems });
  }
}

/** Puts the engine's ways of running out of memory into the user's terms. Other errors pass through. */
export function asLimit(error: unknown): unknown {
  const isOutOfMemory =
    /allocation failed|out of memory|invalid typed array length|maximum size exceeded/i.test(String(error));
  if (!isOutOfMemory || error instanceof HclgError) return error;
  return new LimitError({
    cause: 'the system would give no more memory',
    remedy: 'Use a smaller grammar or a larger machine',
  });
}
