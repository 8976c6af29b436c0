import { describe, expect, it } from 'vitest';
import { contractEpsilonsInPlace } from '../../../src/fst/ops/contract-epsilons.js';
import { trim } from '../../../src/fst/ops/trim.js';
import { LOG } from '../../../src/fst/semiring.js';
import {
  arcsOf,
  columnsOf,
  expectEquivalent,
  expectPaths,
  machine,
  randomMachine,
} from '../../helpers/machines.js';
import { Random, seeds } from '../../helpers/random.js';
import { teamFor, teamOf } from '../../helpers/team.js';

function reachedFrom(fst, state) {
  const reached = new Set([state]);
  for (const from of reached) for (const { next } of arcsOf(fst, from)) reached.add(next);
  return [...reached];
}

const usefulStates = (fst) =>
  (fst.start < 0 ? [] : reachedFrom(fst, fst.start)).filter((state) =>
    reachedFrom(fst, state).some((end) => fst.isFinal(end)),
  );

describe('trim', () => {
  const sample = (seed) => randomMachine(new Random(seed), { states: 9, degree: 2 });

  it('is tried on machines with paths, and with states to remove', () => {
    const machines = seeds(60).map(sample);
    expectPaths(machines, 3, 0.8);
    expect(machines.filter((fst) => usefulStates(fst).length < fst.numStates).length).toBeGreaterThan(30);
  });

  it.each(seeds(60))('keeps just the states on a path, seed %i', (seed) => {
    const fst = sample(seed);
    const before = columnsOf(fst);
    expect(trim(fst).numStates).toBe(usefulStates(fst).length);
    expectEquivalent(trim(fst), fst, 3);
    expect(columnsOf(fst)).toEqual(before);
  });

  it('follows a path that runs against the numbering', () => {
    const backwards = seeds(50).map((i) => [i + 2, i + 1, 1, 1]);
    expect(trim(machine([[0, 51, 1, 1], ...backwards, [1]])).numStates).toBe(52);
  });
});

describe('contractEpsilonsInPlace', () => {
  function sample(seed) {
    const random = new Random(seed);
    return trim(
      randomMachine(random, {
        semiring: LOG,
        states: 8,
        labels: 1,
        degree: 2,
        weight: () => random.int(4, 8) / 4,
      }),
    );
  }

  it('is tried on machines with paths', () => expectPaths(seeds(100).map(sample), 3));

  it.each(seeds(100))('keeps the weights and adds nothing, seed %i', async (seed) => {
    const fst = sample(seed);
    const contracted = await contractEpsilonsInPlace(teamFor(seed), fst);
    expectEquivalent(contracted, fst, 3);
    expect(contracted.numArcs).toBeLessThanOrEqual(fst.numArcs);
    expect(usefulStates(contracted)).toHaveLength(contracted.numStates);
  });

  it('does not go round a state that absorbs its successor, whose arcs would then be there twice', async () => {
    const exits = [3, 4, 5].map((label) => [2, 3, label, 0]);
    const fst = machine([[0, 1, 1, 7], [0, 1, 2, 0], [1, 2, 0, 8], ...exits, [3]]);
    const contracted = await contractEpsilonsInPlace(teamOf(), fst);
    expect([contracted.numStates, contracted.numArcs]).toEqual([3, 5]);
    expectEquivalent(contracted, fst);
  });

  it('absorbs a state that one ε-arc enters', async () => {
    const contracted = await contractEpsilonsInPlace(
      teamOf(),
      machine([[0, 1, 0, 0, 1], [1, 2, 1, 5, 1], [1, 2, 2, 6, 2], [2]]),
    );
    expect(arcsOf(contracted, 0)).toEqual([
      { input: 1, output: 5, weight: 2, next: 1 },
      { input: 2, output: 6, weight: 3, next: 1 },
    ]);
  });
});
