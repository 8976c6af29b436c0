import type { Session, Team, TeamWork } from '../../threads/team.js';
import { collectGarbage } from './collect-garbage.js';
import { type Place, Seat } from './seat.js';
import { serve, startThread, type Thread } from './thread.js';
import type { ThreadCode } from './thread-code.js';

/** Work that another thread can do: a function from plain data to plain data, under a name that both threads know. */
export interface Task<Argument, Result> {
  name: string;
  run(argument: Argument): Promise<Result>;
}

export interface PoolOptions {
  /** How many threads may work, the calling one included. */
  threads?: number;
  /** The workers' entry point, which calls `serveWork`. A pool without one does all its work in place. */
  module?: ThreadCode;
  /** Where scratch files go. By default the system's folder for them. */
  scratchFolder?: string;
  /** See `Team`. Tests make it small, so that a tiny graph is cut into many pieces. */
  grain?: number;
}

/** A piece of this size takes a few milliseconds, which is well above the cost of a message. */
const GRAIN = 16_384;

/**
 * V8 compiles hot code anew on each thread, in the background. Work of fewer pieces is over so soon that it is faster
 * with half the cores left to the compiler: 3.45 s against 3.72 s for the small English graph, on two.
 */
const SHORT_WORK_PIECES = 56;

/** A collection takes a few hundredths of a second, which less growth than this is not worth. */
const COLLECT_FROM_BYTES = 48e6;

/** What a pool says to a worker. */
type Order =
  | { kind: 'task'; name: string; argument: unknown }
  | { kind: 'begin'; name: string; input: unknown; place: Place }
  | { kind: 'ask'; request: unknown }
  | { kind: 'end' }
  | { kind: 'collect' };

/** The calling thread and the workers that it may use, which start when they are first wanted. */
export class WorkerPool implements Team {
  readonly grain: number;
  size: number;
  private readonly workers: Thread[] = [];
  private numTasks = 0;
  /** Since the last collection, which frees its arrays a little later. */
  private leastMemory = process.memoryUsage.rss();

  constructor(private readonly options: PoolOptions = {}) {
    this.size = options.module ? (options.threads ?? 1) : 1;
    this.grain = options.grain ?? GRAIN;
  }

  /** Starts the workers for a team of `count` ahead of their work, so that they load their code meanwhile. */
  prepare(count: number = this.size): void {
    while (this.workers.length < Math.min(count, this.size) - 1)
      this.workers.push(startThread(this.options.module as ThreadCode));
  }

  /** Sends a task to a worker. The function returned gives its result, or runs the task then if no worker did. */
  send<Argument, Result>(
    task: Task<Argument, Result>,
    argument: Argument,
    isWorthAThread: boolean,
    maxWorkers = Infinity,
  ): () => Promise<Result> {
    if (!isWorthAThread || this.size === 1) return () => task.run(argument);
    const index = this.numTasks++ % Math.min(this.size - 1, maxWorkers);
    this.prepare(index + 2);
    const result = tell<Result>(this.workers[index], { kind: 'task', name: task.name, argument });
    return () => result;
  }

  membersFor(numPieces: number): number {
    const isShort = numPieces < SHORT_WORK_PIECES;
    return Math.max(Math.min(numPieces, isShort ? Math.ceil(this.size / 2) : this.size), 1);
  }

  /** A pool does one piece of team work at a time. */
  begin<Input, Request, Reply>(
    work: TeamWork<Input, Request, Reply>,
    input: Input,
    count: number,
  ): Session<Request, Reply> {
    this.prepare(count);
    const others = this.workers.slice(0, Math.max(count - 1, 0));
    const placeOf = (index: number): Place => ({ index, count, scratchFolder: this.options.scratchFolder });
    for (const [i, worker] of others.entries())
      void tell(worker, { kind: 'begin', name: work.name, input, place: placeOf(i + 1) });
    const own = new Seat(work, input, placeOf(0));
    return {
      async ask(request) {
        const theirs = others.map((worker) => tell<Reply>(worker, { kind: 'ask', request }));
        return [own.ask(request), ...(await Promise.all(theirs))];
      },
      end() {
        own.leave();
        for (const worker of others) void tell(worker, { kind: 'end' });
      },
    };
  }

  /** Frees the arrays that nothing refers to any more. Shared memory is freed only when every thread that has seen it has collected its garbage. */
  async releaseMemory(): Promise<void> {
    this.leastMemory = Math.min(this.leastMemory, process.memoryUsage.rss());
    if (process.memoryUsage.rss() < this.leastMemory + COLLECT_FROM_BYTES) return;
    const theirs = this.workers.map((worker) => tell(worker, { kind: 'collect' }));
    collectGarbage();
    await Promise.all(theirs);
    this.leastMemory = process.memoryUsage.rss();
  }

  /** Ends the workers, which frees all that they hold. The pool can be used again. */
  async stop(): Promise<void> {
    this.numTasks = 0;
    await Promise.all(this.workers.splice(0).map((worker) => worker.stop()));
  }
}

function tell<Result>(worker: Thread, order: Order): Promise<Result> {
  return worker.run<Result>(order);
}

/** The other end of a `WorkerPool`: does any of these tasks and pieces of team work when it is told to. */
export function serveWork(tasks: Task<never, unknown>[], teamWork: TeamWork<never, never, unknown>[]): void {
  const named = <T extends { name: string }>(list: T[], name: string): T => {
    const found = list.find((one) => one.name === name);
    if (!found) throw new Error(`the workers know no work named "${name}"`);
    return found;
  };
  let seat: Seat<never, never, unknown> | undefined;
  serve(async (order: Order) => {
    if (order.kind === 'task') return named(tasks, order.name).run(order.argument as never);
    if (order.kind === 'ask') return seat?.ask(order.request as never);
    if (order.kind === 'collect') return collectGarbage();
    seat?.leave();
    seat =
      order.kind === 'begin'
        ? new Seat(named(teamWork, order.name), order.input as never, order.place)
        : undefined;
    return undefined;
  });
}
