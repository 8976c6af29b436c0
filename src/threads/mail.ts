import { accumulate, IntList } from '../support/arrays.js';

/**
 * A batch of messages between threads. Each message, or letter, is a few integers for one addressee, such as a shard of
 * a machine's states. The bag is one shared array that begins with a table of offsets: the letters for addressee `a`
 * lie in `[bag[a], bag[a + 1])`, in the order they were written.
 */
export type Mailbag = Int32Array;

export function bagLength(numAddressees: number, numWords: number): number {
  return numAddressees + 1 + numWords;
}

/** Gathers letters in any order of addressee, and sorts them into a bag. */
export class Outbox {
  /** Each letter so far: its addressee, its length, and its words. */
  private readonly letters = new IntList();
  private readonly totals: Int32Array;

  constructor(private readonly numAddressees: number) {
    this.totals = new Int32Array(numAddressees + 1);
  }

  get isEmpty(): boolean {
    return this.letters.length === 0;
  }

  /** Writes the `length` words that `words` holds from `begin` on. */
  post(addressee: number, words: Int32Array, begin: number, length: number): void {
    const at = this.open(addressee, length);
    const { values } = this.letters;
    for (let i = 0; i < length; i++) values[at + i] = words[begin + i];
  }

  postPair(addressee: number, first: number, second: number): void {
    const at = this.open(addressee, 2);
    const { values } = this.letters;
    values[at] = first;
    values[at + 1] = second;
  }

  /** Empties the outbox into a bag, whose memory comes from `allocate`. */
  seal(allocate: (length: number) => Int32Array): Mailbag {
    const { totals: free, letters } = this;
    free[0] = bagLength(this.numAddressees, 0);
    accumulate(free);
    const bag = allocate(free[this.numAddressees]);
    bag.set(free);
    distribute(letters.view(), free, bag);
    free.fill(0);
    letters.length = 0;
    return bag;
  }

  /** Returns the place for a letter's words. */
  private open(addressee: number, length: number): number {
    const { letters } = this;
    const at = letters.length;
    letters.reserve(2 + length);
    letters.length += 2 + length;
    letters.values[at] = addressee;
    letters.values[at + 1] = length;
    this.totals[addressee + 1] += length;
    return at + 2;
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
