import { allocate } from './arrays.js';

/** Small work needs no more than a first page. Each later one is large enough to go back to the system when it is freed. */
const FIRST_PAGE_WORDS = 1 << 19;
const PAGE_WORDS = 1 << 23;

/**
 * An arena of shared memory for one thread. It is recycled explicitly, since garbage collection would free it too late.
 */
export class Pages {
  private readonly pages: Int32Array[] = [];
  private page = 0;
  private used = 0;

  /** The piece is zeroed unless the pages have been recycled. */
  readonly take = (length: number): Int32Array => {
    const { pages } = this;
    while (this.page < pages.length && this.used + length > pages[this.page].length) {
      this.page++;
      this.used = 0;
    }
    const pageWords = this.page === 0 ? FIRST_PAGE_WORDS : PAGE_WORDS;
    pages[this.page] ??= allocate(Int32Array, Math.max(length, pageWords), true);
    this.used += length;
    return pages[this.page].subarray(this.used - length, this.used);
  };

  /** No piece given out so far may be in use. */
  recycle(): void {
    this.page = 0;
    this.used = 0;
  }
}
