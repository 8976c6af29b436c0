import { describe, expect, it } from 'vitest';
import { areEqual } from '../../../src/fst/ops/isomorphism.js';
import { isDeterministic } from '../../../src/fst/ops/properties.js';
import * as fst from '../../../src/fst-library.js';
import {
  arcsOf,
  expectEquivalent,
  expectPaths,
  expectSameWeights,
  machine,
  randomMachine,
  relation,
} from '../../helpers/machines.js';
import { Random, seeds } from '../../helpers/random.js';

const sample = (options, count = 120) =>
  seeds(count).map((seed) =>
    randomMachine(new Random(seed), { semiring: seed % 2 ? fst.LOG : fst.TROPICAL, ...options }),
  );
const finite = sample({ acyclic: true, states: 7 });

/** Every path of at most `length` arcs, as its arcs. */
function* pathsOf(of, length, state = of.start, before = []) {
  if (state < 0) return;
  if (of.final(state) !== of.semiring.zero) yield before;
  if (before.length < length)
    for (const arc of arcsOf(of, state)) yield* pathsOf(of, length, arc.next, [...before, arc]);
}
/** A path as a letter for each arc: b for both labels, i or o for that side alone, and e for neither. */
const shapesOf = (of) =>
  [...pathsOf(of, 9)].map((path) =>
    path.map(({ input, output }) => 'eoib'[2 * +!!input + +!!output]).join(''),
  );

/** The results for the machines that the operation takes, and the number that it refuses. */
function attempts(machines, operation, refusal) {
  const results = machines.flatMap((original) => {
    try {
      return [[original, operation(original)]];
    } catch (error) {
      expect(error.message).toMatch(refusal);
      return [];
    }
  });
  const numCyclic = results.filter(([original]) =>
    [...pathsOf(original, 9)].some((path) => path.length > 6),
  ).length;
  return { results, numCyclic, numRefused: machines.length - results.length };
}
const cyclic = sample({ degree: 2, states: 4, weight: () => 3 }, 300);

describe('ε-normalization', () => {
  it.each([
    ['input', /^[bi]*o*$/],
    ['output', /^[bo]*i*$/],
  ])('of the %s keeps the relation, and leaves its ε-arcs last', (side, shape) => {
    const { results, numCyclic, numRefused } = attempts(
      [...finite, ...cyclic],
      (original) => fst.normalizeEpsilons(original, side),
      /cannot be ε-normalized/,
    );
    expect(Math.min(numCyclic, numRefused)).toBeGreaterThan(20);
    for (const [original, result] of results) {
      expectEquivalent(result, original, 3);
      expect(shapesOf(result).filter((found) => !shape.test(found))).toEqual([]);
    }
  });

  it('takes a cycle that only writes, if nothing is read after it', () => {
    const tail = machine([[0, 1, 0, 5], [1, 2, 1, 0], [2, 2, 0, 6], [2]]);
    expectEquivalent(fst.normalizeEpsilons(tail), tail);
  });
});

describe('synchronization', () => {
  it('keeps the relation, and reads and writes in step', () => {
    const { results, numCyclic, numRefused } = attempts(
      [...finite, ...cyclic],
      fst.synchronize,
      /cannot be synchronized/,
    );
    expect(Math.min(numCyclic, numRefused)).toBeGreaterThan(20);
    for (const [original, result] of results) {
      expectEquivalent(result, original, 3);
      expect(shapesOf(result).filter((found) => !/^[be]*(i*|o*)$/.test(found))).toEqual([]);
    }
  });
});

describe('disambiguation', () => {
  const inputsOf = (of) => [...pathsOf(of, 6)].map((path) => path.map(({ input }) => input).join());
  const isAmbiguous = (of) => new Set(inputsOf(of)).size < inputsOf(of).length;

  it.each([
    ['weighted acceptors without cycles', sample({ acceptor: true, acyclic: true, states: 8 })],
    [
      'unweighted acceptors with cycles',
      sample({ acceptor: true, epsilons: false, semiring: fst.TROPICAL, weight: () => 0 }),
    ],
  ])('leaves one path for each input of %s', (_, machines) => {
    expect(machines.filter(isAmbiguous).length).toBeGreaterThan(30);
    for (const original of machines) {
      const result = fst.disambiguate(original);
      expectEquivalent(result, original, 5);
      expect(isAmbiguous(result)).toBe(false);
    }
  });

  it('refuses just the transducers that give an input two outputs', () => {
    const machines = sample({ acyclic: true, states: 5, degree: 2, labels: 1 }, 400);
    const isFunctional = (of) => {
      const pairs = [...pathsOf(of, 9)].map(
        (path) => `${path.map((arc) => arc.input)}:${path.filter((arc) => arc.output).length}`,
      );
      return new Set(pairs).size === new Set(pairs.map((pair) => pair.split(':')[0])).size;
    };
    const { results, numRefused } = attempts(machines, fst.disambiguate, /one input has two outputs/);
    expect(results.map(([original]) => original)).toEqual(machines.filter(isFunctional));
    expect(
      Math.min(numRefused, results.filter(([original]) => isAmbiguous(original)).length),
    ).toBeGreaterThan(15);
    for (const [original, result] of results) expectEquivalent(result, original);
  });

  it('leaves alone a machine that is unambiguous but cannot be determinized', () => {
    const lacksTwins = machine([
      [0, 1, 1, 1],
      [0, 2, 1, 1],
      [1, 1, 2, 2, 1],
      [2, 2, 2, 2, 2],
      [1, 3, 3, 3],
      [2, 3, 4, 4],
      [3],
    ]);
    expect(fst.areIsomorphic(fst.disambiguate(lacksTwins), lacksTwins)).toBe(true);
  });

  it('stops where it has no end', () => {
    const endless = machine([[0, 1, 1, 1], [0, 2, 1, 1], [1, 1, 2, 2, 1], [2, 2, 2, 2, 2], [1], [2]]);
    expect(() => fst.disambiguate(endless)).toThrow(/does not end/);
  });
});

describe('the determinization of a relation', () => {
  const relations = sample({ acyclic: true, states: 7, epsilons: false });
  const inputOf = (key) => key.split(':')[0];

  it('keeps every output, and is deterministic with labels for the endings', () => {
    expectPaths(finite, 4, 0.8);
    for (const original of finite) {
      expectEquivalent(fst.determinizeRelation(original), original, 6);
      expect(
        isDeterministic(fst.determinizeRelation(original, { endLabel: 9, incrementEndLabel: true })),
      ).toBe(true);
    }
  });

  it('keeps the best output alone, if asked', () => {
    let numDropped = 0;
    for (const original of relations.filter(({ semiring }) => semiring === fst.TROPICAL)) {
      const [all, kept] = [original, fst.determinizeRelation(original, { outputs: 'best' })].map((of) =>
        relation(of, 7),
      );
      const best = new Map();
      for (const [key, cost] of all)
        best.set(inputOf(key), Math.min(cost, best.get(inputOf(key)) ?? Infinity));
      expect(kept.size).toBe(best.size);
      expectSameWeights(new Map([...kept].map(([key, cost]) => [inputOf(key), cost])), best);
      for (const [key, cost] of kept) expect(all.get(key)).toBeCloseTo(cost);
      numDropped += all.size - kept.size;
    }
    expect(numDropped).toBeGreaterThan(30);
  });

  it('stops where outputs part for ever', () => {
    expect(() => fst.determinizeRelation(machine([[0, 0, 1, 1], [0, 0, 1, 2], [0]]))).toThrow(/does not end/);
  });
});

describe('isomorphism', () => {
  const rowsOf = (of, place) =>
    seeds(of.numStates).flatMap((state) => [
      ...arcsOf(of, state).map((arc) => [place[state], place[arc.next], arc.input, arc.output, arc.weight]),
      ...(of.isFinal(state) ? [[place[state], of.final(state)]] : []),
    ]);
  const permutations = (items) =>
    items.length === 0
      ? [[]]
      : items.flatMap((item) =>
          permutations(items.filter((other) => other !== item)).map((rest) => [item, ...rest]),
        );
  const placings = (of) => permutations(seeds(of.numStates).slice(1)).map((rest) => [0, ...rest]);
  const textOf = (rows) => rows.map(String).sort().join(' ');

  it('agrees with trying every numbering, on machines whose arcs all look alike', () => {
    const verdicts = seeds(400).flatMap((seed) => {
      const random = new Random(seed);
      const one = fst.trim(randomMachine(random, { states: 6, labels: 1, epsilons: false, weight: () => 1 }));
      const rows = rowsOf(one, random.pick(placings(one))).reverse();
      if (seed % 2) random.pick(rows.filter((row) => row.length > 2))[1] = random.int(0, one.numStates - 1);
      const other = machine(rows);
      if (fst.trim(other).numStates < one.numStates) return [];
      const expected = placings(one).some((place) => textOf(rowsOf(one, place)) === textOf(rows));
      expect(fst.areIsomorphic(one, other)).toBe(expected);
      return [`${expected} ${areEqual(one, other)}`];
    });
    for (const kind of ['true true', 'true false', 'false false'])
      expect(verdicts.filter((verdict) => verdict === kind).length).toBeGreaterThan(20);
  });

  it.each([fst.areIsomorphic, areEqual])('takes weights within delta for the same', (compare) => {
    const [one, other] = [1, 1.01].map((weight) => machine([[0, 1, 1, 1, weight], [1]]));
    expect([compare(one, other), compare(one, other, 0.02)]).toEqual([false, true]);
  });

  it('says so when it cannot tell', () => {
    const fan = (last) =>
      machine(
        seeds(14).flatMap((at) => [
          [0, at + 1, 1, 1],
          [at + 1, at < 13 ? 0 : last],
        ]),
      );
    expect(() => fst.areIsomorphic(fan(1), fan(2))).toThrow(/too many arcs look alike/);
  });
});

describe('all-pairs distances', () => {
  const counting = {
    name: 'counting',
    zero: 0,
    one: 1,
    plus: (a, b) => a + b,
    times: (a, b) => a * b,
    divide: (a, b) => a / b,
  };

  it.each([
    [fst.TROPICAL, (random) => random.int(0, 12) / 4],
    [fst.LOG, (random) => random.int(6, 12) / 4],
    [fst.PROBABILITY, (random) => random.int(1, 4) / 16],
    [counting, (random) => random.int(1, 4) / 16],
    [fst.BOOLEAN, () => 1],
  ])('are the sums of all paths, in semiring %#', (semiring, weightOf) => {
    for (const seed of seeds(25)) {
      const random = new Random(seed);
      const original = randomMachine(random, { semiring, labels: 0, weight: () => weightOf(random) });
      const between = (start, end) => {
        const finalWeight = original.finalWeight.map((_, state) =>
          state === end ? semiring.one : semiring.zero,
        );
        return relation(original.with({ start, finalWeight }), 0).get(':') ?? semiring.zero;
      };
      const states = seeds(original.numStates);
      expect(fst.allPairsDistances(original)).toEqual(
        states.map((start) => states.map((end) => expect.closeTo(between(start, end), 3))),
      );
    }
  });

  it.each([
    [fst.TROPICAL, -1],
    [fst.LOG, 0],
    [counting, 1],
  ])('refuse a cycle with no sum, in semiring %#', (semiring, weight) => {
    expect(() => fst.allPairsDistances(machine([[0, 0, 1, 1, weight]], semiring))).toThrow(/have no .* sum/);
  });

  it('refuse a matrix that is too large', () => {
    expect(() => fst.allPairsDistances(fst.linearAcceptor(Array(5000).fill(1)))).toThrow(/5,001 states/);
  });
});
