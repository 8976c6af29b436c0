import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import type { Pool, Session, Task, TeamWork } from '../../threads/team.js';
import { FileSpool } from './spool.js';
import { serve, startThread, type Thread, type ThreadCode } from './thread.js';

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
export class WorkerPool implements Pool {
  readonly grain: number;
  size: number;
  private readonly workers: Thread[] = [];
  private numTasks = 0;
  /** The least resident memory since the last collection, whose arrays are freed a little after it ends. */
  private leastMemory = process.memoryUsage.rss();

  constructor(private readonly options: PoolOptions = {}) {
    this.size = options.module ? (options.threads ?? 1) : 1;
    this.grain = options.grain ?? GRAIN;
  }

  prepare(count: number = this.size): void {
    while (this.workers.length < Math.min(count, this.size) - 1)
      this.workers.push(startThread(this.options.module as ThreadCode));
  }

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

/** Which member of how many a thread is, and where its scratch files go. */
export interface Place {
  index: number;
  count: number;
  scratchFolder?: string;
}

/** What one thread keeps while it shares in a piece of team work. */
export class Seat<Input, Request, Reply> {
  private readonly spools: FileSpool[] = [];
  private answer: ((request: Request) => Reply) | undefined;

  constructor(
    private readonly work: TeamWork<Input, Request, Reply>,
    private readonly input: Input,
    private readonly place: Place,
  ) {}

  /** The work starts at the first request, so that all the members start it side by side. */
  ask(request: Request): Reply {
    const { index, count, scratchFolder } = this.place;
    const newSpool = (): FileSpool => this.spools[this.spools.push(new FileSpool(scratchFolder)) - 1];
    this.answer ??= this.work.start(this.input, { index, count, newSpool });
    return this.answer(request);
  }

  leave(): void {
    this.answer = undefined;
    for (const spool of this.spools) spool.close();
  }
}

let collect: ((isMinor?: boolean) => void) | undefined = globalThis.gc;

/**
 * Collects this thread's garbage now. The collector sees a few small objects where there are gigabytes of arrays, and
 * would let them lie.
 *
 * V8 puts `gc` into contexts that are made while a flag is on, so the flag is on only while one is made. Asking through
 * the inspector needs no flag, but takes four times as long, and throws compiled code away.
 */
function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('globalThis.gc');
    setFlagsFromString('--no-expose-gc');
  }
  collect?.();
  // Arrays are freed in the background. Even a minor collection, which is quick, first waits for that.
  collect?.(true);
}
