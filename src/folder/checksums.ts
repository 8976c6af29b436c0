import type { PackedFst } from '../fst/packed-fst.js';
import { mix } from '../support/hash.js';

/** Sums over a graph's arcs that survive renumbering, sorting and a change of file type, but no edit. */
export interface Checksums {
  labels: number;
  weights: number;
}

/** Scaling by a power of two is exact, and this one keeps all that a text copy keeps of a weight. */
const WEIGHT_UNITS = 2 ** 16;

/** Of a graph in one part or several, or of a slice of one. O(V + E). */
export function checksumsOf(parts: PackedFst[]): Checksums {
  return addChecksums(parts.map(checksumsOfOne));
}

export function addChecksums(parts: Checksums[]): Checksums {
  return parts.reduce(
    (a, b) => ({ labels: (a.labels + b.labels) >>> 0, weights: (a.weights + b.weights) >>> 0 }),
    { labels: 0, weights: 0 },
  );
}

function checksumsOfOne({ input, output, weight, finalWeight, semiring }: PackedFst): Checksums {
  let labels = 0;
  let weights = 0;
  for (let arc = 0; arc < input.length; arc++) {
    const hash = mix(input[arc], Math.imul(output[arc], 0x9e3779b1) + 1);
    labels = (labels + hash) | 0;
    weights = (weights + Math.imul(hash | 1, (weight[arc] * WEIGHT_UNITS) | 0)) | 0;
  }
  const { zero } = semiring;
  for (let state = 0; state < finalWeight.length; state++)
    if (finalWeight[state] !== zero)
      weights = (weights + mix(1, (finalWeight[state] * WEIGHT_UNITS) | 0)) | 0;
  return { labels, weights };
}
