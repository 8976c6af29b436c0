/**
 * A 64-bit hash of a sequence of integers, in two halves that stir each other. Each step can be undone given its
 * integer, so two sequences that differ in just one place never collide.
 */
export class WideHash {
  /** In an array, since V8 would box a field that needs all 32 bits. */
  private readonly halves = new Int32Array(2);

  /** Takes the sequence four integers at a time, so that the halves stay in registers meanwhile. */
  add(a: number, b: number, c: number, d: number): void {
    const { halves } = this;
    let low = halves[0];
    let high = halves[1];
    for (let step = 0; step < 4; step++) {
      const value = step === 0 ? a : step === 1 ? b : step === 2 ? c : d;
      low = Math.imul((low ^ value) + 0x7f4a7c15, 0x9e3779b1);
      low ^= low >>> 15;
      high = Math.imul(high + low, 0x85ebca6b);
      high ^= high >>> 13;
      low = (low + high) | 0;
    }
    halves[0] = low;
    halves[1] = high;
  }

  /** Puts the hash in `into[at]` and `into[at + 1]`, and begins a new sequence. */
  finish(into: Int32Array, at: number): void {
    const { halves } = this;
    into[at] = halves[0];
    into[at + 1] = halves[1];
    halves[0] = halves[1] = 0;
  }
}
