import { describe, expect, it } from 'vitest';
import { materialize } from '../../../src/fst/on-demand.js';
import { arcSort } from '../../../src/fst/ops/arc-sort.js';
import { compose, composeSharingPrefixes } from '../../../src/fst/ops/compose/compose.js';
import { LOG, TROPICAL } from '../../../src/fst/semiring.js';
import {
  arcsOf,
  expectEquivalent,
  expectPaths,
  expectSameWeights,
  machine,
  randomMachine,
  relation,
  shareWithPaths,
} from '../../helpers/machines.js';
import { Random, seeds } from '../../helpers/random.js';

function joined(left, right) {
  const { semiring } = left;
  const weights = new Map();
  for (const [first, a] of relation(left, 9)) {
    for (const [second, b] of relation(right, 9)) {
      const [[input, middle], [otherMiddle, output]] = [first.split(':'), second.split(':')];
      const key = `${input}:${output}`;
      if (middle === otherMiddle) weights.set(key, semiring.plus(weights.get(key) ?? semiring.zero, a + b));
    }
  }
  return weights;
}

describe('compose', () => {
  function sample(seed) {
    const random = new Random(seed);
    const options = { semiring: seed % 2 ? LOG : TROPICAL, acyclic: true, degree: 4 };
    const left = randomMachine(random, options);
    const unsorted = randomMachine(random, { ...options, degree: 7 });
    return [left, seed % 3 ? arcSort(unsorted, 'input') : unsorted];
  }

  it('is tried on pairs whose paths meet', () => {
    expect(shareWithPaths(seeds(60).map((seed) => joined(...sample(seed))))).toBeGreaterThanOrEqual(0.7);
  });

  it.each(seeds(60))('counts each pair of paths once, seed %i', (seed) => {
    const [left, right] = sample(seed);
    expectSameWeights(relation(materialize(compose(left, right)), 9), joined(left, right));
    expectSameWeights(relation(compose(left, right), 9), joined(left, right));
    expectSameWeights(relation(compose(right, right), 9), joined(right, right));
  });

  it('computes only the states that are asked for', () => {
    const ring = machine([...seeds(1000).map((state) => [state, (state + 1) % 1000, 1, 1]), [0]]);
    const lazy = compose(ring, ring);
    expect(arcsOf(lazy, lazy.start)).toEqual([{ input: 1, output: 1, weight: 0, next: 1 }]);
    expect(lazy.numStates).toBe(2);
  });

  it('is empty if either side is', () => {
    expect(materialize(compose(machine([]), machine([[0]]))).numStates).toBe(0);
    expect(materialize(compose(machine([[0]]), machine([]))).numStates).toBe(0);
  });
});

describe('composeSharingPrefixes', () => {
  /** Words as chains from state 0, some weighted along the way, forked at the end, or written late. */
  function randomDictionary(random) {
    const rows = [[0]];
    let free = 1;
    for (const word of random.list(8, 14, () => random.int(1, 4))) {
      const phones = random.list(1, 4, () => random.int(1, 2));
      const writesAt = random.chance(0.8) ? 0 : phones.length - 1;
      for (let i = 0, from = 0; i < phones.length; i++) {
        const to = i === phones.length - 1 ? 0 : free++;
        rows.push([
          from,
          to,
          phones[i],
          i === writesAt ? word : 0,
          i === 0 || random.chance(0.2) ? random.int(1, 8) / 4 : 0,
        ]);
        if (i > 0 && to === 0 && random.chance(0.3)) rows.push([from, 0, phones[i], 0, 1]);
        from = to;
      }
    }
    return machine(rows, LOG);
  }

  function sample(seed) {
    const random = new Random(seed);
    const dictionary = randomDictionary(random);
    return [dictionary, randomMachine(random, { semiring: LOG, labels: 4, degree: 6, acyclic: true })];
  }

  it('is tried on pairs whose paths meet', () =>
    expectPaths(
      seeds(40).map((seed) => compose(...sample(seed))),
      5,
    ));

  it.each(seeds(40))('is equivalent to compose, seed %i', (seed) => {
    const [dictionary, grammar] = sample(seed);
    expectEquivalent(
      materialize(composeSharingPrefixes(dictionary, grammar)),
      compose(dictionary, grammar),
      5,
    );
  });

  it('reads a shared beginning on one arc, at the total weight', () => {
    const words = seeds(8).map((i) => i + 1);
    const dictionary = machine(
      [
        [0],
        ...words.flatMap((word) => [
          [0, word, 9, word],
          [word, 0, word, 0],
        ]),
      ],
      LOG,
    );
    const grammar = machine([[1], ...words.map((word) => [0, 1, word, word, Math.log(16)])], LOG);
    expect(arcsOf(composeSharingPrefixes(dictionary, grammar), 0)).toEqual([
      { input: 9, output: 0, weight: expect.closeTo(Math.log(2)), next: 1 },
    ]);
  });
});
