import { mix } from './hash.js';

/** A seeded pseudo-random generator, so that a run can be repeated. */
export class Random {
  private count = 0;

  constructor(private readonly seed: number) {}

  /** From 0 up to, but not including, 1. */
  next(): number {
    return (mix(mix(mix(0x2545f491, this.seed), this.count++), this.seed) >>> 0) / 2 ** 32;
  }

  below(limit: number): number {
    return Math.floor(this.next() * limit);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }
}
