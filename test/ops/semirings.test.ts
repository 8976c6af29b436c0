import { describe, expect, it } from 'vitest';
import * as fst from '../../src/fst-library.js';
import {
  expectEquivalent,
  expectSameWeights,
  machine,
  randomMachine,
  relation,
} from '../helpers/machines.js';
import { Random, seeds } from '../helpers/random.js';

const VITERBI = { ...fst.PROBABILITY, name: 'Viterbi', plus: Math.max, cost: (weight) => -Math.log(weight) };
const LENGTH = 12;

/** Sums the weights of entries `[key, weight]` by key. */
function summed(semiring, entries) {
  const sums = new Map();
  for (const [key, weight] of entries) sums.set(key, semiring.plus(sums.get(key) ?? semiring.zero, weight));
  return sums;
}

/** `join` gives the key of a pair of paths from their four strings, or nothing if they do not pair up. */
function paired(a, b, join) {
  const entries = [...relation(a, LENGTH)].flatMap(([first, x]) =>
    [...relation(b, LENGTH)].map(([second, y]) => [
      join(...first.split(':'), ...second.split(':')),
      a.semiring.times(x, y),
    ]),
  );
  return summed(
    a.semiring,
    entries.filter(([key]) => key),
  );
}

const withSequencing = (filter) => fst.combineFilters(filter, fst.epsilonSequencingFilter());
const FILTERS = [
  undefined,
  fst.epsilonMatchingFilter,
  fst.epsilonSequencingFilter('left'),
  fst.epsilonSequencingFilter('right'),
  withSequencing(fst.stringPotentialFilter),
  withSequencing(fst.transitionLookAheadFilter),
  fst.labelReachabilityFilter(),
  fst.labelReachabilityFilter({ pushLabels: true }),
  fst.labelReachabilityFilter({ pushWeights: true }),
  fst.labelReachabilityFilter({ pushLabels: true, pushWeights: true }),
];

describe.each([fst.PROBABILITY, fst.BOOLEAN, VITERBI, fst.LOG, fst.TROPICAL])(
  'the $name semiring',
  (semiring) => {
    const forSeeds = (check) => {
      for (const seed of seeds(40)) {
        const random = new Random(seed);
        const weight = () =>
          semiring === fst.BOOLEAN ? 1 : semiring.zero === 0 ? random.int(1, 4) / 16 : random.int(6, 12) / 4;
        check((options) => randomMachine(random, { semiring, weight, acyclic: true, degree: 4, ...options }));
      }
    };
    /** Compares on a log scale, as products of probabilities are tiny. */
    const expectWeights = (actual, expected, length = LENGTH) => {
      const scaled = (weights) =>
        new Map([...weights].map(([key, weight]) => [key, semiring.zero === 0 ? Math.log(weight) : weight]));
      expectSameWeights(scaled(relation(actual, length)), scaled(expected), 0.01);
    };

    it('composes alike under every filter', () =>
      forSeeds((make) => {
        const [a, b] = [make(), make()];
        const expected = paired(
          a,
          b,
          (input, middle, read, output) => middle === read && `${input}:${output}`,
        );
        for (const filter of FILTERS) expectWeights(fst.compose(a, b, { filter }), expected);
      }));

    it('composes cyclic machines alike under every filter', () =>
      forSeeds((make) => {
        const [a, b] = [make({ acyclic: false, degree: 3 }), make({ acyclic: false, degree: 3 })];
        const expected = relation(fst.compose(a, b), 2);
        for (const filter of FILTERS) expectWeights(fst.compose(a, b, { filter }), expected, 2);
      }));

    it('unites and concatenates', () =>
      forSeeds((make) => {
        const [a, b] = [make(), make()];
        const both = (first, second) => `${first} ${second}`.trim();
        expectWeights(fst.union(a, b), summed(semiring, [...relation(a, LENGTH), ...relation(b, LENGTH)]));
        expectWeights(
          fst.concat(a, b),
          paired(a, b, (i, o, j, p) => `${both(i, j)}:${both(o, p)}`),
        );
      }));

    it('keeps every weight through the equivalence transformations', () =>
      forSeeds((make) => {
        const cyclic = make({ acyclic: false, degree: 3 });
        const encoder = new fst.Encoder({ labels: true, weights: true });
        for (const result of [
          fst.removeEpsilons(cyclic),
          fst.pushWeights(cyclic),
          fst.pushWeights(cyclic, { toFinal: true }),
          fst.pushLabels(cyclic),
          fst.reverse(fst.reverse(cyclic)),
          encoder.decode(encoder.encode(cyclic)),
        ])
          expectWeights(result, relation(cyclic, 3), 3);

        const finite = make({ acceptor: true, states: 7 });
        const minimal = fst.minimize(fst.determinize(fst.removeEpsilons(finite)));
        expectWeights(minimal, relation(finite, LENGTH));
        expect(fst.areEquivalent(minimal, finite, 0.01)).toBe(true);
      }));

    it('sums and ranks the paths', () =>
      forSeeds((make) => {
        const finite = make({ acceptor: true });
        const weights = [...relation(finite, LENGTH).values()];
        expect(fst.totalWeight(finite)).toBeCloseTo(
          weights.reduce((a, b) => semiring.plus(a, b), semiring.zero),
          5,
        );
        if (!semiring.cost)
          return expect(() => fst.bestPaths(machine([[0]], semiring))).toThrow('one alternative wins');
        expect(fst.bestPaths(finite, 3, { unique: true }).map(({ weight }) => semiring.cost(weight))).toEqual(
          weights
            .map(semiring.cost)
            .sort((a, b) => a - b)
            .slice(0, 3)
            .map((cost) => expect.closeTo(cost, 2)),
        );
      }));
  },
);

describe('look-ahead filters', () => {
  const words = [1, 2, 3, 4];
  /** Each word is written only at the end of its chain. */
  const late = machine([
    [0],
    ...words.flatMap((word) => [
      [0, word, word, 0],
      [word, 0, 9, word],
    ]),
  ]);
  const oneWord = machine([[0, 1, 3, 3, 2], [1]]);

  it('reachability makes no state that leads nowhere', () => {
    expect(fst.materialize(fst.compose(late, oneWord)).numStates).toBe(10);
    expect(fst.materialize(fst.compose(late, oneWord, { filter: FILTERS[6] })).numStates).toBe(3);
  });

  it('pushing moves the label, or the weight, to the first arc', () => {
    const firstArcs = (filter) => fst.arcsOf(fst.compose(late, oneWord, { filter }), 0);
    expect(firstArcs(FILTERS[7])).toEqual([{ input: 3, output: 3, weight: 2, next: 1 }]);
    expect(firstArcs(FILTERS[8])).toEqual([{ input: 3, output: 0, weight: 2, next: 1 }]);
  });

  it.each([fst.stringPotentialFilter, fst.transitionLookAheadFilter])(
    'the others block a wrong guess',
    (filter) => {
      const guessing = machine([
        [0],
        ...words.flatMap((word) => [
          [0, word, word, 9],
          [word, 0, word, word],
        ]),
      ]);
      const string = fst.linearAcceptor([9, 2]);
      expect(fst.materialize(fst.compose(guessing, string)).numStates).toBe(6);
      expect(fst.materialize(fst.compose(guessing, string, { filter })).numStates).toBe(3);
      expectEquivalent(fst.compose(guessing, string, { filter }), fst.compose(guessing, string));
    },
  );
});

describe('the twins property', () => {
  const forked = (weight, output) =>
    machine([
      [0, 1, 1, 1, 1],
      [0, 2, 1, 1, 2],
      [1, 1, 2, 2, 3],
      [2, 2, 2, output, weight],
      [1, 3, 3, 3],
      [2, 3, 4, 4],
      [3],
    ]);

  it('holds just when determinization ends', () => {
    expect(fst.hasTwinsProperty(forked(3, 2))).toBe(true);
    expectEquivalent(fst.materialize(fst.determinize(forked(3, 2))), forked(3, 2));
    for (const endless of [forked(4, 2), forked(3, 5)]) {
      expect(fst.hasTwinsProperty(endless)).toBe(false);
      expect(() => fst.materialize(fst.determinize(endless))).toThrow(fst.HclgError);
    }
  });
});

describe('replace', () => {
  it('expands right recursion, and refuses any other', () => {
    const rules = (...labels) =>
      new Map([[9, fst.materialize(fst.union(fst.linearAcceptor([2]), fst.linearAcceptor(labels)))]]);
    const tail = machine([[0, 1, 2, 2], [0, 2, 1, 1], [2, 1, 9, 9], [1]]);
    expectEquivalent(
      fst.materialize(fst.replace(new Map([[9, tail]]), 9)),
      machine([[0, 0, 1, 1], [0, 1, 2, 2], [1]]),
    );
    expect(() => fst.materialize(fst.replace(rules(9, 1), 9))).toThrow('rule 9 uses itself');
  });
});
