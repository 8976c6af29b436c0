import { accumulate, IntList } from '../support/arrays.js';

/** A deferred arc is three integers: an arc, and the base and tag of the state it must lead to. */
export const DEFERRED_ARC = 3;

/**
 * Deferred arcs are sorted only into this many ranges of bases, which takes one pass. Set while tuning the build,
 * with no figures on record: more ranges give a finer order, but scatter the writes of the pass.
 */
const NUM_RANGES = 2048;

/** Arcs whose targets have yet to be looked up. */
export class DeferredArcs {
  private readonly waiting: IntList;
  private readonly taken: IntList;
  private greatest = 0;

  constructor(capacity: number) {
    this.waiting = new IntList(capacity);
    this.taken = new IntList(capacity);
  }

  add(arc: number, base: number, tag: number): void {
    this.waiting.push(arc);
    this.waiting.push(base);
    this.waiting.push(tag);
    this.greatest = Math.max(this.greatest, targetBase(base, tag));
  }

  /** All that are waiting, roughly in order of base. Valid until the next call. */
  take(): Int32Array {
    const deferred = this.waiting.view();
    this.waiting.length = 0;
    this.taken.resize(deferred.length);
    if (deferred.length < NUM_RANGES) {
      this.taken.values.set(deferred);
    } else {
      const shift = Math.max(Math.ceil(Math.log2((this.greatest + 1) / NUM_RANGES)), 0);
      this.distribute(deferred, shift, this.offsets(deferred, shift));
    }
    return this.taken.view();
  }

  private offsets(deferred: Int32Array, shift: number): Int32Array {
    const offsets = new Int32Array(NUM_RANGES + 1);
    for (let at = 0; at < deferred.length; at += DEFERRED_ARC)
      offsets[(targetBase(deferred[at + 1], deferred[at + 2]) >>> shift) + 1] += DEFERRED_ARC;
    accumulate(offsets);
    return offsets;
  }

  private distribute(deferred: Int32Array, shift: number, free: Int32Array): void {
    const sorted = this.taken.values;
    for (let at = 0; at < deferred.length; at += DEFERRED_ARC) {
      const range = targetBase(deferred[at + 1], deferred[at + 2]) >>> shift;
      const to = free[range];
      free[range] += DEFERRED_ARC;
      sorted[to] = deferred[at];
      sorted[to + 1] = deferred[at + 1];
      sorted[to + 2] = deferred[at + 2];
    }
  }
}

/** The base that a deferred arc leads to, or near. */
function targetBase(base: number, tag: number): number {
  return base < 0 ? tag : base;
}
