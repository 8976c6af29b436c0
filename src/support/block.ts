import { allocate } from './arrays.js';

/**
 * Shared memory that is handed out in pieces, and can then be handed out again. The system takes longer to supply a
 * new page than a pass takes to fill it, so memory that has served one purpose is worth keeping for the next.
 */
export class Block {
  private readonly buffer: SharedArrayBuffer;
  private numTaken = 0;

  constructor(private readonly numWords: number) {
    this.buffer = new SharedArrayBuffer(4 * numWords);
  }

  /** A piece that does not fit is new memory. */
  take(length: number): Int32Array {
    if (this.numTaken + length > this.numWords) return allocate(Int32Array, length, true);
    this.numTaken += length;
    return new Int32Array(this.buffer, 4 * (this.numTaken - length), length);
  }

  /** Takes back all the pieces. Those that it hands out from now on are not zeroed. */
  reused(): this {
    this.numTaken = 0;
    return this;
  }
}
