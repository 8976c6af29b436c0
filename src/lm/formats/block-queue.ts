import { allocate } from '../../support/arrays.js';
import { allocateNodes } from '../trie.js';
import { type ArpaBlock, type Parsed, parseArpaBlock } from './arpa-block.js';
import type { NgramColumns } from './trie-builder.js';

export type BlockContext = Pick<ArpaBlock, 'words' | 'trie'>;

/** The n-grams parsed from a block's first lines. Their memory is reused once `accept` returns. */
export interface NgramRun extends Parsed {
  ngrams: NgramColumns;
}

/** Other threads that can run `parseArpaBlock`. */
export interface BlockWorkers {
  count: number;
  parse(block: ArpaBlock): Promise<Parsed>;
}

/** A worker has two blocks queued behind its current one, since the reader may be too busy to send more at once. */
const BLOCKS_PER_WORKER = 3;
/** How far the reader may get ahead of a slow worker. More avoids stalls, but a waiting block holds about 2 MB. */
const MAX_BLOCKS_AHEAD = 16;

/** Sizes a block's columns. Real lines take twice this, and any that do not fit are left to `ArpaParser`. */
const MIN_BYTES_PER_LINE = 10;

/** Shared memory for a block and its n-grams. It is pooled, since page faults in new memory cost more than parsing. */
interface SharedBlock {
  bytes: Uint8Array;
  ngrams: NgramColumns;
}

interface Waiting {
  bytes: Buffer;
  shared?: SharedBlock;
  parsed?: Parsed;
  /** Set if a worker has the block. */
  answer?: Promise<void>;
}

/** Has the blocks of a file parsed by whichever thread is free, and hands them to `accept` in the file's order. */
export class BlockQueue {
  private readonly waiting: Waiting[] = [];
  private readonly free: SharedBlock[] = [];
  private numAway = 0;

  constructor(
    private readonly accept: (bytes: Buffer, run?: NgramRun) => void,
    private readonly workers?: BlockWorkers,
  ) {}

  /** Queues a block. One without a `context` is not parsed, and only waits its turn to be accepted. */
  async add(bytes: Buffer, context?: BlockContext): Promise<void> {
    const { workers } = this;
    const numPlaces = BLOCKS_PER_WORKER * (workers?.count ?? 0);
    if (!context) {
      this.waiting.push({ bytes });
    } else {
      // The workers' answers come in, and zlib is set to work on the next block, only between turns of the event loop.
      await new Promise<void>((resolve) => (globalThis.setImmediate ?? setTimeout)(resolve));
      if (workers && this.numAway < numPlaces) this.send(bytes, context, workers);
      else this.parseHere(bytes, context);
    }
    // A block takes two entries, since the line that straddles its start is queued separately.
    await this.drain(2 * (numPlaces + MAX_BLOCKS_AHEAD));
  }

  /** Accepts the blocks that are ready, and waits for others until no more than `numLeft` remain. */
  async drain(numLeft = 0): Promise<void> {
    const { waiting } = this;
    while (waiting.length > 0) {
      const [first] = waiting;
      if (first.answer && !first.parsed) {
        if (waiting.length <= numLeft) return;
        await first.answer;
      }
      waiting.shift();
      const { bytes, shared, parsed } = first;
      this.accept(bytes, shared && parsed && { ...parsed, ngrams: shared.ngrams });
      if (shared) this.free.push(shared);
    }
  }

  private parseHere(bytes: Buffer, context: BlockContext): void {
    const shared = this.sharedBlockFor(bytes);
    this.waiting.push({ bytes, shared, parsed: parseArpaBlock({ ...context, bytes, room: shared.ngrams }) });
  }

  private send(bytes: Buffer, context: BlockContext, workers: BlockWorkers): void {
    const shared = this.sharedBlockFor(bytes);
    const entry: Waiting = { bytes, shared };
    const copy = shared.bytes.subarray(0, bytes.copy(shared.bytes));
    this.numAway++;
    entry.answer = workers.parse({ ...context, bytes: copy, room: shared.ngrams }).then((parsed) => {
      this.numAway--;
      entry.parsed = parsed;
    });
    // A failure is raised when the block's turn comes.
    entry.answer.catch(() => {});
    this.waiting.push(entry);
  }

  private sharedBlockFor({ length }: Buffer): SharedBlock {
    const shared = this.free.pop();
    if (shared && shared.bytes.length >= length) return shared;
    const numBytes = 2 ** Math.ceil(Math.log2(length));
    const { firstChild: parent, ...columns } = allocateNodes(Math.ceil(numBytes / MIN_BYTES_PER_LINE));
    return { bytes: allocate(Uint8Array, numBytes, true), ngrams: { parent, ...columns } };
  }
}
