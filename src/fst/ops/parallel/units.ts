import { MAX_RANGES } from '../../../threads/ranges.js';
import type { PackedFst } from '../../packed-fst.js';

/** The bases of an implicit machine, cut into runs. */
export interface Units {
  /** Unit `u` owns the bases `[cuts[u], cuts[u + 1])`. */
  cuts: Int32Array;
  /** A generous guess at how many states each has. */
  sizes: number[];
}

/**
 * Cuts bases into units of about equal size, at least `grain` each. `sizeAt` is a generous guess at how many states
 * stand on a base. It must not depend on the number of threads.
 */
export function cutIntoUnits(numBases: number, sizeAt: (base: number) => number, grain: number): Units {
  let total = 0;
  for (let base = 0; base < numBases; base++) total += sizeAt(base);
  const share = Math.max(total / MAX_RANGES, grain);
  const [cuts, sizes] = [[0], [] as number[]];
  let size = 0;
  for (let base = 0; base < numBases; base++) {
    if (size >= share) {
      cuts.push(base);
      sizes.push(size);
      size = 0;
    }
    size += sizeAt(base);
  }
  return { cuts: Int32Array.of(...cuts, Math.max(numBases, 1)), sizes: [...sizes, size] };
}

/** Units for a machine whose bases are the states of `fst`, and that has about a state for each of its arcs and states. */
export function cutByArcs(fst: PackedFst, grain: number): Units {
  return cutIntoUnits(fst.numStates, (state) => fst.outDegree(state) + 1, grain);
}

/** The table has about this many entries, so that it stays in the cache and is seldom off by more than a unit. */
const TABLE_BITS = 12;

/** Finds the unit that owns a base. */
export class Owners {
  private readonly shift: number;
  /** For each block of bases, the unit that owns its first. */
  private readonly firstOwner: Int32Array;

  constructor(private readonly cuts: Int32Array) {
    const numBases = cuts[cuts.length - 1];
    this.shift = Math.max(32 - Math.clz32(numBases) - TABLE_BITS, 0);
    this.firstOwner = new Int32Array(((numBases - 1) >> this.shift) + 1);
    for (let block = 0, unit = 0; block < this.firstOwner.length; block++) {
      while (cuts[unit + 1] <= block << this.shift) unit++;
      this.firstOwner[block] = unit;
    }
  }

  of(base: number): number {
    let unit = this.firstOwner[base >> this.shift];
    while (this.cuts[unit + 1] <= base) unit++;
    return unit;
  }
}
