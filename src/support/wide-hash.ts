/**
 * A 64-bit hash of a sequence of integers, in two halves that stir each other. Each step can be undone given its
 * integer, so two sequences that differ in just one place never collide.
 */
export class WideHash {
  /** In an array, since V8 would box a field that needs all 32 bits. */
  private readonly halves = new Int32Array(2);

  add(value: number): void {
    const { halves } = this;
    let low = Math.imul((halves[0] ^ value) + 0x7f4a7c15, 0x9e3779b1);
    low ^= low >>> 15;
    let high = Math.imul(halves[1] + low, 0x85ebca6b);
    high ^= high >>> 13;
    halves[0] = low + high;
    halves[1] = high;
  }

  /** Puts the hash in `into[0]` and `into[1]`, and begins a new sequence. */
  finish(into: Int32Array): void {
    const { halves } = this;
    into[0] = halves[0];
    into[1] = halves[1];
    halves[0] = halves[1] = 0;
  }
}
