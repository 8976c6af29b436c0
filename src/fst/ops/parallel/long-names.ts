import { grown } from '../../../support/arrays.js';
import { SCRATCH_LENGTH } from '../../../support/scratch.js';

// A long name begins with four words: the complement of its whole length, a base that its state stands near, and a
// 64-bit hash of the rest. Names with the same hash are taken to be one.
export const NEAR = 1;
export const HASH = 2;
export const HEADER_WORDS = 4;

/** The names that do not fit in two integers, one after another. They go into letters just as they are. */
class LongNames {
  words = new Int32Array(8 * SCRATCH_LENGTH);
  /** The same memory, for the words that are weights. */
  floats = new Float32Array(this.words.buffer);
  length = 0;

  /** Makes room for `count` more words, and returns their place. */
  extend(count: number): number {
    this.length += count;
    if (this.length > this.words.length) {
      this.words = grown(this.words, this.length);
      this.floats = new Float32Array(this.words.buffer, 0, this.words.length);
    }
    return this.length - count;
  }

  /** Adds the name that lies in `letters` at `begin`, and returns its place. */
  copy(letters: Int32Array, begin: number): number {
    const length = ~letters[begin];
    const place = this.extend(length);
    const { words } = this;
    for (let i = 0; i < length; i++) words[place + i] = letters[begin + i];
    return place;
  }
}

/** Those of the search that is under way on this thread. */
export const longNames = new LongNames();
