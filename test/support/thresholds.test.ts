import { expect, it } from 'vitest';
import { allocate, MAX_SHARED_BYTES } from '../../src/support/arrays.js';
import { LimitError } from '../../src/support/errors.js';
import { Pages } from '../../src/support/pages.js';
import { IndexSorter } from '../../src/support/sort.js';
import { Random, seeds } from '../helpers/random.js';

it('a sort is stable at every length, by insertion and by merging', () => {
  const [random, sorter] = [new Random(1), new IndexSorter()];
  for (const length of seeds(100)) {
    const [first, second] = [3, 2].map((most) => new Int32Array(5 + length).map(() => random.int(0, most)));
    const expected = [...first.keys()].slice(5).sort((a, b) => first[a] - first[b] || second[a] - second[b]);
    expect([...sorter.sort(5, 5 + length, first, second).subarray(0, length)]).toEqual(expected);
  }
});

it.each([999_999, 1_000_000, 9_000_000])('an array of %i has that length, whatever it reserves', (length) => {
  for (const isShared of [false, true]) {
    const array = allocate(Int32Array, length, isShared);
    expect([array.length, array.buffer instanceof SharedArrayBuffer]).toEqual([length, isShared]);
  }
});

it('an array too long to pass between threads is refused', () => {
  expect(() => allocate(Int32Array, MAX_SHARED_BYTES / 4 + 1, true)).toThrow(LimitError);
});

it('bags that fill a page or pass it never overlap, in one round or the next', () => {
  const [first, later] = [2 ** 19, 2 ** 23];
  const memory = new Pages();
  const lengths = [first - 1, 1, 1, later - 1, later + 1, 3];
  for (const round of [lengths, lengths.toReversed()]) {
    const bags = round.map((length, i) => memory.take(length).fill(i + 1));
    expect(bags.map((bag) => bag.length)).toEqual(round);
    const isOverwritten = (bag, i) => round.some((_, later) => later > i && bag.includes(later + 1));
    expect(bags.map(isOverwritten)).not.toContain(true);
    memory.recycle();
  }
});
