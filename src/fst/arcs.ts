import { allocate, grown } from '../support/arrays.js';

/** The arcs `[begin, end)` of four parallel columns: a window on a stored machine, or a list being filled. */
export class Arcs {
  begin = 0;
  end = 0;

  constructor(
    public input: Int32Array,
    public output: Int32Array,
    public weight: Float32Array,
    public next: Int32Array,
  ) {}

  static withCapacity(capacity = 16, isShared = false): Arcs {
    const labels = (): Int32Array => allocate(Int32Array, capacity, isShared);
    return new Arcs(labels(), labels(), allocate(Float32Array, capacity, isShared), labels());
  }

  clear(): this {
    this.end = 0;
    return this;
  }

  select(begin: number, end: number): this {
    this.begin = begin;
    this.end = end;
    return this;
  }

  add(input: number, output: number, weight: number, next: number): void {
    const arc = this.end++;
    if (arc === this.input.length) this.grow();
    this.input[arc] = input;
    this.output[arc] = output;
    this.weight[arc] = weight;
    this.next[arc] = next;
  }

  private grow(): void {
    this.input = grown(this.input, this.end);
    this.output = grown(this.output, this.end);
    this.weight = grown(this.weight, this.end);
    this.next = grown(this.next, this.end);
  }
}
