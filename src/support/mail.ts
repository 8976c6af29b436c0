import { accumulate, IntList } from './arrays.js';

/**
 * Letters of integers, sorted by addressee, in one array that threads can share. It begins with a table: the letters
 * for addressee `a` lie one after another in `[bag[a], bag[a + 1])`, in the order they were written.
 */
export type Mailbag = Int32Array;

/** Gathers letters in any order of addressee, and sorts them into a bag. */
export class Outbox {
  /** Each letter so far: its addressee, its length, and its words. */
  private readonly letters = new IntList();
  private readonly totals: Int32Array;
  private openedAt = 0;

  constructor(private readonly numAddressees: number) {
    this.totals = new Int32Array(numAddressees + 1);
  }

  get isEmpty(): boolean {
    return this.letters.length === 0;
  }

  /** Begins a letter. Push its words on the list returned, and then call `close`. */
  open(addressee: number): IntList {
    const { letters } = this;
    letters.push(addressee);
    letters.push(0);
    this.openedAt = letters.length;
    return letters;
  }

  close(): void {
    const { values, length } = this.letters;
    const size = length - this.openedAt;
    values[this.openedAt - 1] = size;
    this.totals[values[this.openedAt - 2] + 1] += size;
  }

  /** Empties the outbox into a bag, whose memory comes from `allocate`. */
  seal(allocate: (length: number) => Int32Array): Mailbag {
    const { totals: free, letters } = this;
    free[0] = this.numAddressees + 1;
    accumulate(free);
    const bag = allocate(free[this.numAddressees]);
    bag.set(free);
    distribute(letters.view(), free, bag);
    free.fill(0);
    letters.length = 0;
    return bag;
  }
}

/** `free` says where each addressee's next letter goes. */
function distribute(letters: Int32Array, free: Int32Array, bag: Mailbag): void {
  for (let at = 0; at < letters.length; ) {
    const addressee = letters[at];
    const end = at + 2 + letters[at + 1];
    let to = free[addressee];
    for (at += 2; at < end; at++) bag[to++] = letters[at];
    free[addressee] = to;
  }
}

/** Large enough that little is lost at a page's end, and small enough that a thread takes no more than it needs. */
const PAGE_WORDS = 1 << 19;

/** Shared memory for the bags of one round. It is used again, since the collector would free it too late. */
export class BagMemory {
  private readonly pages: Int32Array[] = [];
  private page = 0;
  private used = 0;

  constructor(private readonly newPage: (length: number) => Int32Array) {}

  allocate(length: number): Int32Array {
    const { pages } = this;
    while (this.page < pages.length && this.used + length > pages[this.page].length) {
      this.page++;
      this.used = 0;
    }
    pages[this.page] ??= this.newPage(Math.max(length, PAGE_WORDS));
    this.used += length;
    return pages[this.page].subarray(this.used - length, this.used);
  }

  /** Every bag given out so far must have been read. */
  recycle(): void {
    this.page = 0;
    this.used = 0;
  }
}
