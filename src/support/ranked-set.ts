import { allocate } from './arrays.js';

/** A set of integers that can count its members below any integer. At 2 bits an integer, it stays in the cache. */
export class RankedSet {
  /** `words` holds a pair for each 32 integers: their bits, and how many members come before them. */
  constructor(private readonly words: Int32Array) {}

  /** The words, in shared memory, for a set of `members` that are all below `limit`. */
  static wordsOf(members: Int32Array, limit: number): Int32Array {
    const words = allocate(Int32Array, 2 * ((limit >> 5) + 1), true);
    for (let i = 0; i < members.length; i++) words[2 * (members[i] >> 5)] |= 1 << members[i];
    for (let at = 2; at < words.length; at += 2) words[at + 1] = words[at - 1] + countBits(words[at - 2]);
    return words;
  }

  has(value: number): boolean {
    return (this.words[2 * (value >> 5)] & (1 << value)) !== 0;
  }

  numBelow(value: number): number {
    const at = 2 * (value >> 5);
    return this.words[at + 1] + countBits(this.words[at] & ~(-1 << value));
  }
}

/** Sums the bits in pairs, then in fours, then in bytes, and the multiplication adds up the bytes. */
function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const fours = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
