import { grown, IntList } from '../../../support/arrays.js';

/**
 * A list of weighted subsets. An element is a source state, named by its base and tag, with its residual weight and
 * output: what the way to it has gathered and no arc has yet carried.
 */
export class Subsets {
  base: Int32Array;
  tag: Int32Array;
  residualWeight: Float32Array;
  residualOutput: Int32Array;
  /** The elements of subset `i` are `[bounds[i], bounds[i + 1])`. Those after the last are a draft. */
  private readonly bounds: IntList;
  protected numElements = 0;

  constructor(capacity = 16) {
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

  /** The subset that holds the drafted elements. */
  commit(): number {
    this.bounds.push(this.numElements);
    return this.size - 1;
  }

  clear(): void {
    this.bounds.length = 1;
    this.numElements = 0;
  }

  private grow(): void {
    this.base = grown(this.base, this.numElements);
    this.tag = grown(this.tag, this.numElements);
    this.residualWeight = grown(this.residualWeight, this.numElements);
    this.residualOutput = grown(this.residualOutput, this.numElements);
  }
}
