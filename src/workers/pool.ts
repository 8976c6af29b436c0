import { serve, startThread, type Thread } from './thread.js';

/** Work that another thread can do: a function from plain data to plain data, under a name that both threads know. */
export interface Task<Argument, Result> {
  name: string;
  run(argument: Argument): Promise<Result>;
}

/** The threads that a job may use besides its own. They start when they are first wanted. */
export class WorkerPool {
  private readonly threads: Thread[] = [];
  private numSent = 0;

  /** `module` is the threads' entry point, which calls `serveTasks`. A pool without one does all its work in place. */
  constructor(
    private readonly limit = 0,
    private readonly module?: URL,
  ) {}

  /** Starts a thread ahead of its task. */
  prepare(): void {
    if (this.module && this.threads.length < Math.min(this.numSent + 1, this.limit))
      this.threads.push(startThread(this.module));
  }

  /** Sends a task to a worker. The function returned gives its result, or runs the task then if no worker did. */
  begin<Argument, Result>(
    task: Task<Argument, Result>,
    argument: Argument,
    isWorthAThread: boolean,
  ): () => Promise<Result> {
    if (isWorthAThread) this.prepare();
    if (!isWorthAThread || this.threads.length === 0) return () => task.run(argument);
    const thread = this.threads[this.numSent++ % this.threads.length];
    const result = thread.run<Result>({ name: task.name, argument });
    return () => result;
  }

  /** Ends the threads, which frees all that they hold. The pool can be used again. */
  async stop(): Promise<void> {
    this.numSent = 0;
    await Promise.all(this.threads.splice(0).map((thread) => thread.stop()));
  }
}

/** The other end of a `WorkerPool`: answers requests for any of `tasks`. */
export function serveTasks(tasks: Task<never, unknown>[]): void {
  const byName = new Map(tasks.map((task) => [task.name, task]));
  serve(({ name, argument }: { name: string; argument: never }) =>
    (byName.get(name) as Task<never, unknown>).run(argument),
  );
}
