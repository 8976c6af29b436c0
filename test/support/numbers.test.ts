import { describe, expect, it } from 'vitest';
import { logAdd } from '../../src/support/log-add.js';
import { RankedSet } from '../../src/support/ranked-set.js';
import { WideHash } from '../../src/support/wide-hash.js';
import { seeds } from '../helpers/random.js';

describe('logAdd', () => {
  it('is within 3e-9 of the exact sum, on both sides of the end of its table', () => {
    const errors = seeds(30_000).map((i) =>
      Math.abs(logAdd(2 + i / 997, 2) - 2 + Math.log1p(Math.exp(-i / 997))),
    );
    expect(Math.max(...errors)).toBeLessThan(3e-9);
  });

  it('takes an infinite cost as no path', () =>
    expect([logAdd(Infinity, 3), logAdd(3, Infinity), logAdd(Infinity, Infinity)]).toEqual([3, 3, Infinity]));
});

it('a RankedSet counts its members below any integer', () => {
  const members = [0, 31, 32, 33, 63, 100, 127];
  const set = new RankedSet(RankedSet.wordsOf(Int32Array.from(members), 128));
  expect(seeds(128).filter((value) => set.has(value))).toEqual(members);
  expect(seeds(128).map((value) => set.numBelow(value))).toEqual(
    seeds(128).map((value) => members.filter((member) => member < value).length),
  );
});

it('a WideHash collides as seldom as chance has it, on names as alike as subsets are', () => {
  const hasher = new WideHash();
  const size = 1 << 20;
  const halves = new Int32Array(2 * size);
  for (let i = 0; i < size; i++) {
    hasher.add(i & 31, ((i >> 5) & 31) << 27, 0, 0);
    hasher.add((i >> 10) & 31, 0, (i >> 15) << 23, 0);
    hasher.finish(halves, 2 * i);
  }
  const repeats = (values) => values.sort().filter((value, i) => value === values[i - 1]).length;
  const half = (which) => new Int32Array(size).map((_, i) => halves[2 * i + which]);
  // Chance gives 128 repeats in 32 bits, give or take 11, and none in 64.
  for (const count of [repeats(half(0)), repeats(half(1))]) expect(Math.abs(count - 128)).toBeLessThan(50);
  expect(repeats(new BigInt64Array(halves.buffer))).toBe(0);
});
