import { accumulate, IntList } from '../support/arrays.js';

/** A jump is three integers: an arc, and the base and tag of the state it must lead to. */
export const JUMP = 3;

/** Jumps are sorted only into this many ranges of bases, which takes one pass. */
const NUM_RANGES = 2048;

/** Arcs whose targets have yet to be looked up. */
export class Jumps {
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
    this.greatest = Math.max(this.greatest, landing(base, tag));
  }

  /** All that are waiting, roughly in order of base. Valid until the next call. */
  take(): Int32Array {
    const jumps = this.waiting.view();
    this.waiting.length = 0;
    this.taken.resize(jumps.length);
    if (jumps.length < NUM_RANGES) {
      this.taken.values.set(jumps);
    } else {
      const shift = Math.max(Math.ceil(Math.log2((this.greatest + 1) / NUM_RANGES)), 0);
      this.distribute(jumps, shift, this.offsets(jumps, shift));
    }
    return this.taken.view();
  }

  private offsets(jumps: Int32Array, shift: number): Int32Array {
    const offsets = new Int32Array(NUM_RANGES + 1);
    for (let at = 0; at < jumps.length; at += JUMP)
      offsets[(landing(jumps[at + 1], jumps[at + 2]) >>> shift) + 1] += JUMP;
    accumulate(offsets);
    return offsets;
  }

  private distribute(jumps: Int32Array, shift: number, free: Int32Array): void {
    const sorted = this.taken.values;
    for (let at = 0; at < jumps.length; at += JUMP) {
      const range = landing(jumps[at + 1], jumps[at + 2]) >>> shift;
      const to = free[range];
      free[range] += JUMP;
      sorted[to] = jumps[at];
      sorted[to + 1] = jumps[at + 1];
      sorted[to + 2] = jumps[at + 2];
    }
  }
}

/** The base that a jump lands on or near. */
function landing(base: number, tag: number): number {
  return base < 0 ? tag : base;
}
