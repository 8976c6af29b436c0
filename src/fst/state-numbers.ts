import { grown } from '../support/arrays.js';
import { PairMap } from '../support/pair-map.js';

/** Four pairs of a tag and a number + 1 fill half a cache line. Larger buckets hash fewer names, but take more memory. */
const BUCKET = 8;
/** Past this, buckets would take too much address space, and names are hashed. At 32 bytes a bucket, it is 4 GiB. */
const MAX_BUCKETED_BASE = 2 ** 27;

/**
 * Numbers the named states of an `ImplicitFst` 0, 1, 2… in order of first appearance. A base's first few tags lie
 * in a bucket at its own index, so a walk over neighbouring bases stays in the cache. The rest are hashed.
 *
 * Asking for (70, 6), (71, 0), (70, 2) and (70, 6) gives 0, 1, 2 and 0. Bucket 70 then holds the tags 6 and 2.
 */
export class StateNumbers {
  size = 0;
  private buckets: Int32Array;
  private readonly overflow = new PairMap();
  /** The number + 1 for each serial number. */
  private serials: Int32Array;

  constructor(numBases: number, numSerials: number) {
    this.buckets = new Int32Array(BUCKET * Math.min(numBases, MAX_BUCKETED_BASE));
    this.serials = new Int32Array(numSerials);
  }

  numberOf(base: number, tag: number): number {
    if (base < 0) return this.numberOfSerial(~base);
    if (base < MAX_BUCKETED_BASE) {
      const bucket = BUCKET * base;
      if (bucket >= this.buckets.length) this.buckets = grown(this.buckets, bucket + BUCKET);
      const { buckets } = this;
      for (let at = bucket; at < bucket + BUCKET; at += 2) {
        if (buckets[at + 1] === 0) {
          buckets[at] = tag;
          buckets[at + 1] = ++this.size;
        }
        if (buckets[at] === tag) return buckets[at + 1] - 1;
      }
    }
    const state = this.overflow.getOrSet(base, tag, this.size);
    if (state === this.size) this.size++;
    return state;
  }

  private numberOfSerial(serial: number): number {
    if (serial >= this.serials.length) this.serials = grown(this.serials, serial + 1);
    if (this.serials[serial] === 0) this.serials[serial] = ++this.size;
    return this.serials[serial] - 1;
  }
}
