import { describe, expect, it } from 'vitest';
import { foldEpsilons } from '../../../src/fst/ops/fold-epsilons.js';
import { trim } from '../../../src/fst/ops/trim.js';
import { LOG, TROPICAL } from '../../../src/fst/semiring.js';
import { arcsOf, expectEquivalent, expectPaths, machine } from '../../helpers/machines.js';
import { Random, seeds } from '../../helpers/random.js';
import { teamFor, teamOf } from '../../helpers/team.js';

/**
 * A machine that `foldEpsilons` may take. ε-arcs go only forwards, so they make no cycle. One may write only from
 * a state that `canWrite`: every way into such a state has read a label since it last wrote.
 */
function sample(seed) {
  const random = new Random(seed);
  const last = random.int(4, 7);
  const canWrite = seeds(last + 1).map((state) => state > 0 && random.chance(0.5));
  const weight = () => random.int(1, 12) / 4;
  const rows = [];
  for (let from = 0; from <= last; from++) {
    if (from === last || random.chance(0.3)) rows.push([from, weight()]);
    const targets = [Math.min(from + 1, last), ...random.list(0, 2, () => random.int(0, last))];
    for (const to of targets) {
      const isEpsilon = to > from && (!canWrite[to] || canWrite[from]) && random.chance(0.7);
      const mayWrite = !canWrite[to] && (canWrite[from] || !isEpsilon);
      rows.push([from, to, isEpsilon ? 0 : random.int(1, 2), mayWrite ? random.int(0, 2) : 0, weight()]);
    }
  }
  return machine(rows, seed % 2 ? LOG : TROPICAL);
}

const epsilonArcs = (fst) =>
  seeds(fst.numStates)
    .flatMap((state) => arcsOf(fst, state))
    .filter(({ input }) => input === 0);

describe.each([
  ['all', () => true],
  ['writing', ({ output }) => output !== 0],
])('foldEpsilons of %s ε-arcs', (which, isFolded) => {
  it('is tried on machines with paths, and with arcs to fold', () => {
    const machines = seeds(80).map((seed) => sample(seed));
    expectPaths(machines, 4);
    expect(machines.filter((fst) => epsilonArcs(fst).some(isFolded)).length).toBeGreaterThan(40);
  });

  it.each(seeds(80))('keeps the weights and leaves none of them, seed %i', async (seed) => {
    const fst = sample(seed);
    const folded = await foldEpsilons(teamFor(seed >> 1), fst, which);
    expectEquivalent(folded, fst, 4, 1e-4);
    expect(epsilonArcs(folded).filter(isFolded)).toEqual([]);
    expect(folded.start).toBe(0);
    expect(trim(folded).numStates).toBe(folded.numStates);
  });
});

describe('foldEpsilons', () => {
  const chain = machine([
    [0, 1, 1, 0, 1],
    [1, 2, 0, 7, 2],
    [2, 3, 0, 0, 4],
    [3, 8],
  ]);

  it('joins a whole chain to the arc before it', async () => {
    const folded = await foldEpsilons(teamOf(), chain, 'all');
    expect(arcsOf(folded, 0)).toEqual([{ input: 1, output: 7, weight: 7, next: 1 }]);
    expect([...folded.finalWeight]).toEqual([Infinity, 8]);
  });

  it('leaves the ε-arcs that write nothing, if asked to', async () => {
    const folded = await foldEpsilons(teamOf(), chain, 'writing');
    expect(arcsOf(folded, 0)).toEqual([{ input: 1, output: 7, weight: 3, next: 1 }]);
    expect(arcsOf(folded, 1)).toEqual([{ input: 0, output: 0, weight: 4, next: 2 }]);
  });
});
