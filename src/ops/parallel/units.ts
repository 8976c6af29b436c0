import type { PackedFst } from '../../fst/packed-fst.js';
import { IntList } from '../../support/arrays.js';
import { MAX_RANGES } from '../../support/ranges.js';

/**
 * Cuts the bases of an implicit machine into units: runs of about equal work, at least `grain` each. Unit `u` owns
 * the bases `[cuts[u], cuts[u + 1])`. `workAt` need only be a guess, but it must not depend on the number of threads.
 */
export function cutIntoUnits(numBases: number, workAt: (base: number) => number, grain: number): Int32Array {
  let total = 0;
  for (let base = 0; base < numBases; base++) total += workAt(base);
  const share = Math.max(total / MAX_RANGES, grain);
  const cuts = new IntList();
  cuts.push(0);
  for (let base = 0, work = 0; base < numBases; base++) {
    if (work >= share) {
      cuts.push(base);
      work = 0;
    }
    work += workAt(base);
  }
  cuts.push(Math.max(numBases, 1));
  return cuts.view();
}

/** Units for a machine whose bases are the states of `fst`. */
export function cutByArcs(fst: PackedFst, grain: number): Int32Array {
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
