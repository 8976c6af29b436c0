import { ABSENT, HashIndex, mix } from '../../../support/hash.js';
import type { Quantizer } from '../../quantizer.js';
import { Subsets } from './subsets.js';

/**
 * Each hash index serves 4,096 bases. A judgement, with no measurement on record: fewer keep an index in the cache,
 * but make more indexes.
 */
const BASES_PER_INDEX_LOG2 = 12;

/** Subsets that are each stored once, so that a subset's number names it. */
export class DistinctSubsets extends Subsets {
  private readonly indexes: HashIndex[] = [];

  constructor(
    private readonly quantizer: Quantizer,
    capacity: number,
  ) {
    super(capacity);
  }

  override commit(): number {
    const { base, tag, residualOutput } = this;
    const begin = this.begin(this.size);
    let hash = 0;
    for (let at = begin; at < this.numElements; at++)
      hash = mix(
        mix(hash, base[at] ^ (tag[at] << 16)),
        (residualOutput[at] << 14) ^ this.quantizedWeight(at),
      );
    const index = this.indexFor(base[this.numElements - 1]);
    for (let subset = index.first(hash); subset !== ABSENT; subset = index.next(hash)) {
      if (!this.holds(subset, begin, this.numElements)) continue;
      this.numElements = begin;
      return subset;
    }
    index.insert(hash, this.size);
    return super.commit();
  }

  /** Subsets are filed by their last base. Bases are visited roughly in order, so the index in use stays cached. */
  private indexFor(base: number): HashIndex {
    const range = (base + 1) >> BASES_PER_INDEX_LOG2;
    while (this.indexes.length <= range) this.indexes.push(new HashIndex());
    return this.indexes[range];
  }

  private quantizedWeight(element: number): number {
    return this.quantizer.quantize(this.residualWeight[element]);
  }

  private holds(subset: number, begin: number, end: number): boolean {
    let stored = this.begin(subset);
    if (this.end(subset) - stored !== end - begin) return false;
    const { base, tag, residualOutput } = this;
    for (let element = begin; element < end; element++, stored++) {
      if (base[element] !== base[stored] || tag[element] !== tag[stored]) return false;
      if (
        residualOutput[element] !== residualOutput[stored] ||
        this.quantizedWeight(element) !== this.quantizedWeight(stored)
      )
        return false;
    }
    return true;
  }
}
