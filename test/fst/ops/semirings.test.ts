import { describe, expect, it } from 'vitest';
import * as fst from '../../../src/fst-library.js';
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

/**
 * The relation of a ∘ b up to `length` labels a side, for machines whose cycles leave no end to the strings between
 * them. It shares no code with `compose`. Between two shared labels, `a` takes its arcs that write nothing and only
 * then `b` takes those that read nothing, so each pair of paths is one path through a table of all pairs of states.
 */
function composedRelation(a, b, length) {
  const { semiring } = a;
  const turnOfA = (p, q) => 2 * (p * b.numStates + q);
  const turnOfB = (p, q) => turnOfA(p, q) + 1;
  const rows = [];
  for (const p of seeds(a.numStates)) {
    for (const q of seeds(b.numStates)) {
      rows.push(
        [turnOfA(p, q), turnOfB(p, q), 0, 0],
        [turnOfB(p, q), semiring.times(a.final(p), b.final(q))],
      );
      for (const x of arcsOf(a, p).filter(({ output }) => output === 0))
        rows.push([turnOfA(p, q), turnOfA(x.next, q), x.input, 0, x.weight]);
      for (const y of arcsOf(b, q)) {
        if (y.input === 0) rows.push([turnOfB(p, q), turnOfB(p, y.next), 0, y.output, y.weight]);
        for (const x of arcsOf(a, p).filter(({ output }) => output !== 0 && output === y.input))
          rows.push([
            turnOfB(p, q),
            turnOfA(x.next, y.next),
            x.input,
            y.output,
            semiring.times(x.weight, y.weight),
          ]);
      }
    }
  }
  return relation(machine(rows, semiring), length, length, 120);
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
    const forSeeds = (check) =>
      seeds(40).map((seed) => {
        const random = new Random(seed);
        const weight = () =>
          semiring === fst.BOOLEAN ? 1 : semiring.zero === 0 ? random.int(1, 4) / 16 : random.int(6, 12) / 4;
        return check((options) =>
          randomMachine(random, { semiring, weight, acyclic: true, degree: 4, ...options }),
        );
      });
    /** Compares on a log scale, as products of probabilities are tiny. */
    const expectWeights = (actual, expected, length = LENGTH) => {
      const scaled = (weights) =>
        new Map([...weights].map(([key, weight]) => [key, semiring.zero === 0 ? Math.log(weight) : weight]));
      expectSameWeights(scaled(relation(actual, length)), scaled(expected), 0.01);
    };

    /** Two random machines often share no string, so up to five pairs are drawn for one whose paths meet. */
    const drawPair = (draw, oracle) => {
      for (let left = 4; ; left--) {
        const [a, b] = [draw(), draw()];
        const expected = oracle(a, b);
        if (left === 0 || shareWithPaths([expected]) > 0) return { a, b, expected };
      }
    };

    it('is tried on machines with paths', () => {
      expectPaths(
        forSeeds((make) => make()),
        LENGTH,
      );
      expectPaths(
        forSeeds((make) => make({ acceptor: true })),
        LENGTH,
      );
      expectPaths(
        forSeeds((make) => make({ acyclic: false, degree: 3 })),
        3,
      );
    });

    it('composes alike under every filter', () => {
      const relations = forSeeds((make) => {
        const { a, b, expected } = drawPair(make, (a, b) =>
          paired(a, b, (input, middle, read, output) => middle === read && `${input}:${output}`),
        );
        for (const filter of FILTERS) expectWeights(fst.compose(a, b, { filter }), expected);
        expectSameWeights(composedRelation(a, b, LENGTH), expected, 1e-6);
        return expected;
      });
      expect(shareWithPaths(relations)).toBeGreaterThanOrEqual(0.9);
    });

    it('composes cyclic machines alike under every filter', () => {
      const relations = forSeeds((make) => {
        const { a, b, expected } = drawPair(
          () => make({ acyclic: false, degree: 3 }),
          (a, b) => composedRelation(a, b, 2),
        );
        for (const filter of FILTERS) expectWeights(fst.compose(a, b, { filter }), expected, 2);
        return expected;
      });
      expect(shareWithPaths(relations)).toBeGreaterThanOrEqual(0.9);
    });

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
