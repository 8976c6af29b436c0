// Cluster schedulers limit a job's addresses (`ulimit -v`), most of which Node reserves and never fills. V8 aborts
// the process when it is refused some, so a build has to see that coming.
import { readFileSync } from 'node:fs';
import { LimitError } from '../../support/errors.js';
import { formatBytes } from '../../support/text.js';

/** The 64 MiB that glibc reserves for each thread that allocates, and a worker's code range, stack and heap. */
const BYTES_PER_THREAD = 120e6;
/** What Node 20 on Linux comes to with no worker: 750 MB at its start, and 64 MiB for each of its eight own threads. */
const NODE_BYTES = 1300e6;
/** What must stay free for the heaps to grow in between two checks. More would stop builds that fit. */
const MARGIN_BYTES = 64e6;

/** The process's limit on addresses, where Linux tells of one. */
export class AddressSpace {
  private readonly limit = numberIn('/proc/self/limits', /^Max address space +(\d+)/m) ?? Infinity;

  /** How many of `wanted` threads to start: none if not even one is safe. Further threads must leave half the room for data. */
  threadsThatFit(wanted: number): number {
    const spare = Math.min(this.left(), this.limit - NODE_BYTES) - BYTES_PER_THREAD - MARGIN_BYTES;
    return spare < 0 ? 0 : Math.min(wanted, 1 + Math.floor(spare / 2 / BYTES_PER_THREAD));
  }

  get isNearlyFull(): boolean {
    return this.left() < MARGIN_BYTES;
  }

  /** The error for when `what`, such as a stage, needs more addresses than the limit allows. */
  tooSmallFor(what: string): LimitError {
    return new LimitError({
      cause: `${what} needs more address space than the limit of ${formatBytes(this.limit)}`,
      remedy:
        'Raise "ulimit -v" to 2 GB above the memory that the build needs, or limit it with --max-memory instead',
    });
  }

  private left(): number {
    if (this.limit === Infinity) return Infinity;
    return this.limit - 1024 * (numberIn('/proc/self/status', /^VmSize:\s+(\d+)/m) ?? 0);
  }
}

function numberIn(path: string, pattern: RegExp): number | undefined {
  try {
    const match = pattern.exec(readFileSync(path, 'latin1'));
    return match ? Number(match[1]) : undefined;
  } catch {
    return undefined;
  }
}
