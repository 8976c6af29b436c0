import { describe, expect, it } from 'vitest';
import { balanceWeights } from '../../../src/fst/ops/balance-weights.js';
import { logMassRange } from '../../../src/fst/ops/outgoing-mass.js';
import { pushLabels } from '../../../src/fst/ops/push-labels.js';
import { pushWeights } from '../../../src/fst/ops/push-weights.js';
import { trim } from '../../../src/fst/ops/trim.js';
import { LOG, TROPICAL } from '../../../src/fst/semiring.js';
import { arcsOf, expectEquivalent, expectPaths, machine, randomMachine } from '../../helpers/machines.js';
import { Random, seeds } from '../../helpers/random.js';

describe('pushWeights', () => {
  function sample(seed) {
    const random = new Random(seed);
    const semiring = seed % 2 ? LOG : TROPICAL;
    return trim(randomMachine(random, { semiring, weight: () => random.int(6, 12) / 4 }));
  }

  it('is tried on machines with paths', () => expectPaths(seeds(40).map(sample), 3));

  it.each(seeds(40))('leaves every state but the start summing to one, seed %i', (seed) => {
    const fst = sample(seed);
    const { semiring } = fst;
    const pushed = pushWeights(fst);
    expectEquivalent(pushed, fst, 3);
    for (const state of seeds(pushed.numStates).filter((state) => state !== pushed.start)) {
      const weights = arcsOf(pushed, state).map(({ weight }) => weight);
      expect(weights.reduce((a, b) => semiring.plus(a, b), pushed.final(state))).toBeCloseTo(0, 3);
    }
  });

  it('refuses a cycle that has no sum', () => {
    expect(() => pushWeights(machine([[0, 0, 1, 1, -1], [0]]))).toThrow('no tropical sum');
  });
});

describe('balanceWeights', () => {
  function sample(seed) {
    const random = new Random(seed);
    return trim(
      randomMachine(random, { epsilons: false, states: 8, degree: 4, weight: () => random.int(-2, 6) / 4 }),
    );
  }

  it('is tried on machines with paths', () => expectPaths(seeds(60).map(sample), 3));

  it.each(seeds(60))('keeps costs and evens out a mass that may be infinite, seed %i', (seed) => {
    const fst = sample(seed);
    const balanced = balanceWeights(fst);
    expectEquivalent(balanced, fst, 3);
    const { min, max } = logMassRange(balanced);
    expect(max - min).toBeLessThan(0.05);
  });

  // A sweep carries a value just one arc along such a sentence, so the values go round and round unless damped.
  describe('on a sentence that is numbered against its arcs', () => {
    const sentence = (length) =>
      machine([[0, length, 1, 1, 3], ...seeds(length - 1).map((i) => [i + 2, i + 1, 1, 1, i % 3]), [1]]);

    it.each([2, 4, 5])('keeps the cost of %i arcs', (length) =>
      expectEquivalent(balanceWeights(sentence(length)), sentence(length), length),
    );

    function expectEven(length) {
      const { min, max } = logMassRange(balanceWeights(sentence(length)));
      expect(max - min).toBeLessThan(0.05);
    }

    it.each([2, 3, 4, 5, 6, 8, 12])('evens out %i arcs', expectEven);
  });

  it.each([10, 300, 5000])('evens out a sentence of %i arcs', (length) => {
    const fst = machine([...seeds(length).map((state) => [state, state + 1, 1, 1, state % 5]), [length]]);
    const balanced = balanceWeights(fst);
    expect(balanced.weight.reduce((a, b) => a + b, balanced.final(length))).toBeCloseTo(2 * length, 1);
    const { min, max } = logMassRange(balanced);
    expect(max - min).toBeLessThan(0.05);
  });
});

describe('pushLabels', () => {
  const sample = (seed) => trim(randomMachine(new Random(seed), { degree: 2, states: 6 }));

  it('is tried on machines with paths', () => expectPaths(seeds(40).map(sample), 4));

  it.each(seeds(40))('keeps the relation, seed %i', (seed) => {
    const fst = sample(seed);
    expectEquivalent(pushLabels(fst), fst);
  });

  it('writes a label as soon as it is certain', () => {
    const pushed = pushLabels(machine([[0, 1, 1, 0], [1, 2, 2, 7], [1, 2, 3, 7], [0, 2, 4, 8], [2]]));
    expect([...pushed.output]).toEqual([7, 8, 0, 0]);
  });
});
