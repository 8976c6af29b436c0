import { allocate } from './arrays.js';
import { ABSENT, mix } from './hash.js';

const SLOT = 3;
/** The table doubles past this load factor. A fuller table saves memory, and makes probes longer. */
const MAX_LOAD = 0.7;

/** A hash map from pairs of integers to non-negative integers. A look-up touches one place in memory. */
export class PairMap {
  size = 0;
  /** Triples of the two keys and the value + 1, so that zero means empty. */
  private slots: Int32Array;
  private mask: number;

  constructor(expectedSize = 0) {
    this.mask = 2 ** Math.ceil(Math.log2(Math.max(16, expectedSize / MAX_LOAD))) - 1;
    this.slots = allocate(Int32Array, SLOT * (this.mask + 1));
  }

  /** The pair's value, or `ABSENT`. */
  get(a: number, b: number): number {
    return this.slots[this.place(a, b) + 2] - 1;
  }

  /** The pair's value, which becomes `value` if it has none. */
  getOrSet(a: number, b: number, value: number): number {
    const at = this.place(a, b);
    const known = this.slots[at + 2] - 1;
    if (known !== ABSENT) return known;
    this.fill(at, a, b, value + 1);
    if (++this.size > MAX_LOAD * this.mask) this.double();
    return value;
  }

  /** Numbers pairs 0, 1, 2… in order of first appearance. */
  intern(a: number, b: number): number {
    return this.getOrSet(a, b, this.size);
  }

  /** Empties the map, and lets its memory go. */
  clear(): void {
    this.size = 0;
    this.mask = 15;
    this.slots = new Int32Array(SLOT * (this.mask + 1));
  }

  private place(a: number, b: number): number {
    const { slots, mask } = this;
    for (let slot = mix(mix(0, a), b) & mask; ; slot = (slot + 1) & mask) {
      const at = SLOT * slot;
      if (slots[at + 2] === 0 || (slots[at] === a && slots[at + 1] === b)) return at;
    }
  }

  private fill(at: number, a: number, b: number, stored: number): void {
    this.slots[at] = a;
    this.slots[at + 1] = b;
    this.slots[at + 2] = stored;
  }

  private double(): void {
    const old = this.slots;
    this.slots = allocate(Int32Array, 2 * old.length);
    this.mask = 2 * this.mask + 1;
    for (let at = 0; at < old.length; at += SLOT) {
      if (old[at + 2] !== 0) this.fill(this.place(old[at], old[at + 1]), old[at], old[at + 1], old[at + 2]);
    }
  }
}
