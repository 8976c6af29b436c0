import { allocate, MAX_SHARED_BYTES } from './arrays.js';

const MAX_WORDS = MAX_SHARED_BYTES / 4;

/**
 * Shared memory that is handed out in pieces, and can then be handed out again. The system takes longer to supply a
 * new page than a pass takes to fill it, so memory that has served one purpose is worth keeping for the next.
 */
export class Block {
  /** The arrays that pieces are cut from. A new block has several only if it is over 4 GB. */
  private readonly stretches: { words: Int32Array; numTaken: number }[] = [];

  constructor(numWords: number) {
    for (let left = Math.ceil(numWords); left > 0; left -= MAX_WORDS)
      this.stretches.push({ words: allocate(Int32Array, Math.min(left, MAX_WORDS), true), numTaken: 0 });
  }

  /** Hands out the next piece, or allocates new memory if the block has no room for it. */
  take(length: number): Int32Array {
    const stretch = this.stretches.find(({ words, numTaken }) => numTaken + length <= words.length);
    if (!stretch) return allocate(Int32Array, length, true);
    stretch.numTaken += length;
    return stretch.words.subarray(stretch.numTaken - length, stretch.numTaken);
  }

  /** Takes back all the pieces, and takes over the shared ones of `buffers`. What it hands out from now on is not zeroed. */
  reused(buffers: ArrayBufferLike[]): this {
    for (const stretch of this.stretches) stretch.numTaken = 0;
    for (const buffer of new Set(buffers))
      if (buffer instanceof SharedArrayBuffer)
        this.stretches.unshift({ words: new Int32Array(buffer), numTaken: 0 });
    return this;
  }
}
