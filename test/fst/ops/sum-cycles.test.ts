import { expect, it } from 'vitest';
import { distancesToFinal, LOG, PROBABILITY, totalWeight } from '../../../src/fst-library.js';
import { machine } from '../../helpers/machines.js';

/** A ring that is left with probability 1 - p, so that its paths sum to 1. */
const ring = (length, p, semiring = LOG) => {
  const weigh = (probability) => (semiring === LOG ? -Math.log(probability) : probability);
  const arcs = Array.from({ length }, (_, i) => [i, (i + 1) % length, 1, 1, weigh(i === 0 ? p : 1)]);
  return machine([...arcs, [0, weigh(Math.abs(1 - p) || 1)]], semiring);
};

it.each([0.99, 0.9995, 0.9999, 0.99999])('sums a log cycle of probability %f', (p) => {
  for (const length of [1, 2, 300]) {
    expect(totalWeight(ring(length, p))).toBeCloseTo(0, 3);
    expect(distancesToFinal(ring(length, p))[0]).toBeCloseTo(0, 3);
  }
});

it('sums a slow cycle of probabilities', () => {
  expect(totalWeight(ring(3, 1 - 2 ** -14, PROBABILITY))).toBeCloseTo(1, 5);
});

it.each([1, 1.0001])('finds no sum for a cycle of probability %f', (p) => {
  expect(() => totalWeight(ring(2, p))).toThrow(/no log sum/);
});

it('owns that a slow cycle in a large machine may have a sum', () => {
  expect(() => totalWeight(ring(301, 0.9999))).toThrow(/converges too slowly/);
});
