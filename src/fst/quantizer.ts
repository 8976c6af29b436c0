import type { Semiring } from './semiring.js';

/** Weights closer than this count as equal where an algorithm merges states. It is OpenFst's default. */
export const DEFAULT_DELTA = 1 / 1024;

/**
 * Rounds weights to steps of `delta`, so that nearly equal ones hash alike. With a step of 0.1, both 0.96 and 1.04
 * become 10. But 1.04 and 1.06 differ, which can cost a merge and never gives a wrong one.
 */
export class Quantizer {
  private readonly resolution: number;
  /** Where zero is 0, weights are magnitudes and not logarithms, and a step is `delta` relative to them. */
  private readonly isRelative: boolean;

  constructor(semiring: Semiring, delta: number) {
    this.resolution = 1 / Math.max(delta, 1e-12);
    this.isRelative = semiring.zero === 0;
  }

  quantize(weight: number): number {
    if (!this.isRelative) return Math.floor(weight * this.resolution + 0.5);
    return 2 * Math.floor(Math.log(Math.abs(weight)) * this.resolution + 0.5) + (weight < 0 ? 1 : 0);
  }
}

/** Whether two weights are within `tolerance`, which is relative where weights are magnitudes, as for `Quantizer`. */
export function isNear(semiring: Semiring, a: number, b: number, tolerance: number): boolean {
  return a === b || Math.abs(a - b) <= (semiring.zero === 0 ? tolerance * Math.abs(b) : tolerance);
}
