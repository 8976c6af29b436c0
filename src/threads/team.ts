// How an algorithm shares its work among threads, without knowing what a thread is. `WorkerPool` is the real team.

/** One thread of a team, as the work that runs on it sees it. */
export interface Member {
  /** From 0. Member 0 is the thread that asked. */
  readonly index: number;
  /** How many members are at this work. */
  readonly count: number;
  /** Makes a place to put data aside, which lasts until the work ends. */
  newSpool(): Spool;
}

/** Holds data that is written once and read back once, so that it need not stay in memory meanwhile. */
export interface Spool {
  /** Copies `data` away, and returns a ticket for it. */
  put(data: ArrayBufferView): number;
  /** Fills `into`, which must be as long as the data was. */
  take(ticket: number, into: ArrayBufferView): void;
}

/**
 * Work that several members do side by side. Each calls `start` once with the same input, keeps what it likes, and
 * answers requests with the function returned. Inputs, requests and replies are plain data. They are copied between
 * threads, except for typed arrays in shared memory.
 */
export interface TeamWork<Input, Request, Reply> {
  /** The name by which the other threads find it. */
  name: string;
  start(input: Input, member: Member): (request: Request) => Reply;
}

export interface Session<Request, Reply> {
  /** Puts a request to every member, and waits for them all. What they wrote to shared memory can then be read. */
  ask(request: Request): Promise<Reply[]>;
  /** Lets the members drop what they kept. */
  end(): void;
}

export interface Team {
  /** How many members should share this many pieces of work. No result may depend on it. */
  membersFor(numPieces: number): number;
  /**
   * About how many states or arcs make the smallest piece of work. Where work is cut depends on this and not on
   * the members, which is what makes results the same for any number of threads.
   */
  readonly grain: number;
  /** Starts `work` on the first `count` members. */
  begin<Input, Request, Reply>(
    work: TeamWork<Input, Request, Reply>,
    input: Input,
    count: number,
  ): Session<Request, Reply>;
  /** Frees the arrays that no member refers to any more, if there may be enough of them to repay it. */
  releaseMemory?(): Promise<void>;
}

/** Runs `work` for one request, on as many members as suit its number of pieces. */
export async function runOnce<Input, Reply>(
  team: Team,
  work: TeamWork<Input, undefined, Reply>,
  input: Input,
  numPieces: number,
): Promise<Reply[]> {
  const session = team.begin(work, input, team.membersFor(numPieces));
  try {
    return await session.ask(undefined);
  } finally {
    session.end();
  }
}

/** Work that another thread can do: a function from plain data to plain data, under a name that both threads know. */
export interface Task<Argument, Result> {
  name: string;
  run(argument: Argument): Promise<Result>;
}

/** A team whose workers also take single tasks, such as reading a file while the calling thread reads another. */
export interface Pool extends Team {
  /** How many threads may work, the calling one included. */
  readonly size: number;
  /** Starts the workers for a team of `count` ahead of their work, so that they load their code meanwhile. */
  prepare(count?: number): void;
  /** Sends a task to a worker. The function returned gives its result, or runs the task then if no worker did. */
  send<Argument, Result>(
    task: Task<Argument, Result>,
    argument: Argument,
    isWorthAThread: boolean,
    maxWorkers?: number,
  ): () => Promise<Result>;
}
