import type { Arcs } from '../fst/arcs.js';
import type { SizedFst } from '../fst/fst.js';
import type { Semiring } from '../fst/semiring.js';
import { mix } from '../support/hash.js';

/** Sums over a graph's arcs that survive renumbering, sorting and a change of file type, but no edit. */
export interface Checksums {
  labels: number;
  weights: number;
}

/** Scaling by a power of two is exact, and this one keeps all that a text copy keeps of a weight. */
const WEIGHT_UNITS = 2 ** 16;

/** Passes a machine on unchanged, and sums each state the first time its turn comes, as it does in writing. */
export class ChecksummingFst implements SizedFst {
  readonly semiring: Semiring;
  readonly start: number;
  readonly numStates: number;
  readonly numArcs: number;
  readonly sizeHint: number;
  private readonly sums = new Int32Array(2);
  private numSummed = 0;

  constructor(private readonly fst: SizedFst) {
    this.semiring = fst.semiring;
    this.start = fst.start;
    this.numStates = fst.numStates;
    this.numArcs = fst.numArcs;
    this.sizeHint = fst.sizeHint;
  }

  final(state: number): number {
    return this.fst.final(state);
  }

  arcs(state: number): Arcs {
    const arcs = this.fst.arcs(state);
    if (state === this.numSummed) this.add(arcs, this.fst.final(this.numSummed++));
    return arcs;
  }

  checksums(): Checksums {
    while (this.numSummed < this.numStates) this.arcs(this.numSummed);
    return { labels: this.sums[0] >>> 0, weights: this.sums[1] >>> 0 };
  }

  private add({ input, output, weight, begin, end }: Arcs, finalWeight: number): void {
    const { sums } = this;
    for (let arc = begin; arc < end; arc++) {
      const labels = mix(input[arc], Math.imul(output[arc], 0x9e3779b1) + 1);
      sums[0] += labels;
      sums[1] += Math.imul(labels | 1, (weight[arc] * WEIGHT_UNITS) | 0);
    }
    if (finalWeight !== this.semiring.zero) sums[1] += mix(1, (Math.fround(finalWeight) * WEIGHT_UNITS) | 0);
  }
}

/** Of a graph in one part or several. */
export function checksumsOf(parts: SizedFst[]): Checksums {
  return parts
    .map((part) => new ChecksummingFst(part).checksums())
    .reduce((a, b) => ({ labels: (a.labels + b.labels) >>> 0, weights: (a.weights + b.weights) >>> 0 }));
}
