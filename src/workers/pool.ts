import { statSync } from 'node:fs';
import type { Inputs } from '../formats/input/inputs.js';
import type { CacheOptions } from '../cache/store.js';
import { absorb, ERRANDS, type Errand, type FileRead, type ReadRequest } from '../sources/read-tasks.js';
import { startThread, type Thread } from './thread.js';

type Argument<E extends Errand> = Parameters<(typeof ERRANDS)[E]>[0];
type Result<E extends Errand> = ReturnType<(typeof ERRANDS)[E]>;

/** Less than this is read in less time than a thread takes to start. */
const HELP_FROM_BYTES = 500_000;

/** The threads that a build may use besides its own. They start when they are first wanted. */
export class WorkerPool {
  private readonly threads: Thread[] = [];
  private numSent = 0;

  constructor(
    private readonly limit: number,
    private readonly cache?: CacheOptions,
  ) {}

  /** Starts a thread ahead of its errand. */
  prepare(): void {
    if (this.threads.length < Math.min(this.numSent + 1, this.limit))
      this.threads.push(startThread('helper-thread'));
  }

  /** Sends an errand to a helper. The function returned gives its result, or does it then if no helper could. */
  begin<E extends Errand>(errand: E, argument: Argument<E>, isWorthIt: boolean): () => Result<E> {
    if (!isWorthIt || this.limit === 0) return () => ERRANDS[errand](argument as never) as Result<E>;
    this.prepare();
    const result = this.threads[this.numSent++ % this.threads.length].run({ errand, argument }) as Result<E>;
    return () => result;
  }

  /** As `begin`, for a file that `inputs` must hear of. */
  beginReading<E extends 'readGrammar' | 'readTree'>(
    errand: E,
    request: ReadRequest,
    inputs: Inputs,
  ): () => Promise<Awaited<Result<E>>['value']> {
    const finish = this.begin(
      errand,
      { ...request, cache: this.cache },
      sizeOf(request.path) >= HELP_FROM_BYTES,
    );
    return async () => absorb((await finish()) as FileRead<never>, inputs);
  }

  /** Ends the threads, which frees all that they hold. */
  async dismiss(): Promise<void> {
    this.numSent = 0;
    await Promise.all(this.threads.splice(0).map((thread) => thread.stop()));
  }
}

function sizeOf(path: string): number {
  try {
    return statSync(path).size;
  } catch {
    return 0;
  }
}
