/** A small seeded generator, so that a failing case can be named by its seed. */
export class Random {
  constructor(seed) {
    this.state = Math.imul(seed + 1, 0x9e3779b1);
  }

  real() {
    this.state = (this.state + 0x6d2b79f5) | 0;
    const mixed = Math.imul(this.state ^ (this.state >>> 16), 0x45d9f3b);
    const again = Math.imul(mixed ^ (mixed >>> 16), 0x45d9f3b);
    return ((again ^ (again >>> 16)) >>> 0) / 2 ** 32;
  }

  /** From `low` to `high`, both included. */
  int(low, high) {
    return low + Math.floor(this.real() * (high - low + 1));
  }

  chance(probability) {
    return this.real() < probability;
  }

  pick(items) {
    return items[this.int(0, items.length - 1)];
  }

  /** With few digits, so that it survives being written as text. */
  decimal(low, high) {
    return Number((low + this.real() * (high - low)).toFixed(3));
  }

  list(low, high, make) {
    return Array.from({ length: this.int(low, high) }, (_, i) => make(i));
  }

  shuffled(items) {
    return items
      .map((item) => [this.real(), item])
      .sort((a, b) => a[0] - b[0])
      .map(([, item]) => item);
  }
}

export const seeds = (count) => Array.from({ length: count }, (_, seed) => seed);
