import { NO_STATE } from '../../fst/fst.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { mix } from '../../support/hash.js';
import { inSlices } from '../../support/scratch.js';

/** Sums over a graph's arcs that survive sorting and a change of file type, but no edit. */
export interface Checksums {
  /** `labels` and `weights` also survive a renumbering of the states. */
  labels: number;
  weights: number;
  /** Covers the state that each arc leaves. If it is unchanged, the states have kept their numbers. */
  sources: number;
  /** Covers the start and the state that each arc enters. It can be compared only if `sources` is unchanged. */
  destinations: number;
}

const NONE: Checksums = { labels: 0, weights: 0, sources: 0, destinations: 0 };

/** Weights are summed as whole multiples of 2⁻¹⁶. The scaling is exact, and a text copy keeps that much precision. */
const WEIGHT_UNITS = 2 ** 16;

/** The checksums of a graph that is one machine, or a look-ahead pair. O(V + E). */
export function checksumsOf(machines: PackedFst[]): Checksums {
  return addChecksums(
    machines.flatMap((fst) => [checksumsOfStart(fst.start), checksummer(fst)(fst.numStates, 0)]),
  );
}

export function addChecksums(terms: Checksums[]): Checksums {
  const total = { ...NONE };
  for (const term of terms)
    for (const key of Object.keys(NONE) as (keyof Checksums)[]) total[key] = (total[key] + term[key]) >>> 0;
  return total;
}

export function checksumsOfStart(start: number): Checksums {
  return start === NO_STATE ? NONE : { ...NONE, destinations: mix(1, start) };
}

/** Returns a function that sums the first `numStates` of `piece`, which the whole graph numbers from `firstState`. */
export function checksummer(piece: PackedFst): (numStates: number, firstState: number) => Checksums {
  const { firstArc, input, output, weight, next, finalWeight, semiring } = piece;
  const totals = new Int32Array(4);
  let offset = 0;
  const add = inSlices((begin, end) => {
    let labels = 0;
    let weights = 0;
    let sources = 0;
    let destinations = 0;
    for (let state = begin; state < end; state++) {
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
        const hash = mix(input[arc], Math.imul(output[arc], 0x9e3779b1) + 1);
        const placed = mix(hash, offset + state);
        labels = (labels + hash) | 0;
        weights = (weights + Math.imul(hash | 1, (weight[arc] * WEIGHT_UNITS) | 0)) | 0;
        sources = (sources + placed) | 0;
        destinations = (destinations + mix(placed, next[arc])) | 0;
      }
      if (finalWeight[state] !== semiring.zero)
        weights = (weights + mix(1, (finalWeight[state] * WEIGHT_UNITS) | 0)) | 0;
    }
    totals[0] += labels;
    totals[1] += weights;
    totals[2] += sources;
    totals[3] += destinations;
  });
  return (numStates, firstState) => {
    totals.fill(0);
    offset = firstState;
    add(0, numStates);
    const [labels, weights, sources, destinations] = totals;
    return { labels, weights, sources, destinations };
  };
}
