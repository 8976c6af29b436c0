import { grown, IntList } from '../../../support/arrays.js';
import { ABSENT, HashIndex, mix } from '../../../support/hash.js';
import type { Quantizer } from '../../quantizer.js';

/** Each hash index serves 4,096 bases. Fewer keep an index in the cache, but make more indexes. */
const BASES_PER_INDEX_LOG2 = 12;

/**
 * The weighted subsets of a determinization, each stored once, so that its number names it. An element is a source
 * state, named by its base and tag, with its residual weight and output: what the paths to it have gathered and no arc
 * of the result has yet carried.
 */
export class Subsets {
  base: Int32Array;
  tag: Int32Array;
  residualWeight: Float32Array;
  residualOutput: Int32Array;
  /** The elements of subset `i` are `[bounds[i], bounds[i + 1])`. Those after the last are a draft. */
  private readonly bounds: IntList;
  private numElements = 0;
  private readonly indexes: HashIndex[] = [];

  constructor(
    private readonly quantizer: Quantizer,
    capacity: number,
  ) {
    this.base = new Int32Array(capacity);
    this.tag = new Int32Array(capacity);
    this.residualWeight = new Float32Array(capacity);
    this.residualOutput = new Int32Array(capacity);
    this.bounds = new IntList(capacity >> 1);
    this.bounds.push(0);
  }

  get size(): number {
    return this.bounds.length - 1;
  }

  begin(subset: number): number {
    return this.bounds.values[subset];
  }

  end(subset: number): number {
    return this.bounds.values[subset + 1];
  }

  /** Adds an element to the subset being drafted. Elements must come in order of name. */
  draft(base: number, tag: number, residualWeight: number, residualOutput: number): void {
    const element = this.numElements++;
    if (element === this.base.length) this.grow();
    this.base[element] = base;
    this.tag[element] = tag;
    this.residualWeight[element] = residualWeight;
    this.residualOutput[element] = residualOutput;
  }

  /** Ends the draft and returns its number, which is that of an equal subset if one is stored already. */
  commit(): number {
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
    this.bounds.push(this.numElements);
    return this.size - 1;
  }

  private grow(): void {
    this.base = grown(this.base, this.numElements);
    this.tag = grown(this.tag, this.numElements);
    this.residualWeight = grown(this.residualWeight, this.numElements);
    this.residualOutput = grown(this.residualOutput, this.numElements);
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
      if (residualOutput[element] !== residualOutput[stored]) return false;
      if (this.quantizedWeight(element) !== this.quantizedWeight(stored)) return false;
    }
    return true;
  }
}
