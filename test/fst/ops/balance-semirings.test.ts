import { expect, it } from 'vitest';
import { BOOLEAN, balanceWeights, PROBABILITY } from '../../../src/fst-library.js';
import { expectEquivalent, machine } from '../../helpers/machines.js';

it('balances probabilities, and keeps the weight of each path', () => {
  const fst = machine(
    [
      [0, 1, 1, 1, 0.2],
      [0, 2, 2, 2, 0.3],
      [1, 2, 3, 3, 0.05],
      [2, 0, 4, 4, 0.25],
      [2, 0.5],
    ],
    PROBABILITY,
  );
  const balanced = balanceWeights(fst);
  expectEquivalent(balanced, fst, 6, 1e-5);
  const { weight: w } = balanced;
  expect(w[0] + w[1]).toBeCloseTo(w[2], 3);
  expect(w[3] + balanced.final(2)).toBeCloseTo(w[2], 3);
});

it('leaves Boolean weights as they are', () => {
  const fst = machine([[0, 1, 1, 1], [0, 2, 2, 2], [1, 2, 3, 3], [2, 0, 4, 4], [2]], BOOLEAN);
  expect([...balanceWeights(fst).weight]).toEqual([1, 1, 1, 1]);
});
