import { NO_STATE } from '../../fst/fst.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { mix } from '../../support/hash.js';
import { inSlices } from '../../support/scratch.js';

/** Sums over a graph's arcs that survive sorting and a change of file type, but no edit. */
export interface Checksums {
  /** These two survive renumbering as well. */
  labels: number;
  weights: number;
  /** Of which state each arc leaves. While this is unchanged, the states have kept their numbers… */
  sources: number;
  /** …and so this, of which state each arc enters and of the start, must be unchanged too. */
  destinations: number;
}

const NONE: Checksums = { labels: 0, weights: 0, sources: 0, destinations: 0 };

/** Scaling by a power of two is exact, and this one keeps all that a text copy keeps of a weight. */
const WEIGHT_UNITS = 2 ** 16;

/** Of a graph in one part or several. O(V + E). */
export function checksumsOf(parts: PackedFst[]): Checksums {
  return addChecksums(
    parts.flatMap((part) => [checksumsOfStart(part.start), checksummer(part)(part.numStates, 0)]),
  );
}

export function addChecksums(parts: Checksums[]): Checksums {
  const total = { ...NONE };
  for (const part of parts)
    for (const key of Object.keys(NONE) as (keyof Checksums)[]) total[key] = (total[key] + part[key]) >>> 0;
  return total;
}

export function checksumsOfStart(start: number): Checksums {
  return start === NO_STATE ? NONE : { ...NONE, destinations: mix(1, start) };
}

/** The function returned sums the first `numStates` of `piece`, which are the graph's from `firstState` on. */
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
