import { describe, expect, it } from 'vitest';
import { compose } from '../../src/fst/ops/compose/compose.js';
import { trim } from '../../src/fst/ops/trim.js';
import { storeLooped } from '../../src/graph/looped-graph.js';
import { addSelfLoops } from '../../src/graph/self-loops.js';
import { arcsOf, expectSameWeights, machine, randomMachine, relation } from '../helpers/machines.js';
import { Random, seeds } from '../helpers/random.js';
import { teamFor, teamOf } from '../helpers/team.js';

describe('addSelfLoops', () => {
  it('puts no loop before the first move, even if a move leads back to the start', async () => {
    const state = {
      phone: 1,
      position: 0,
      hmmLength: 1,
      exits: [{ label: 1, pdf: 0, probability: 0.75, to: 1 }],
      loop: { label: 2, pdf: 0, probability: 0.25, to: 0 },
    };
    const looped = storeLooped(
      await addSelfLoops(teamOf(), machine([[0, 0, 1, 7], [0]]), [state], 1, Int32Array.of(0, 1, 2)),
    );
    const [leave, stay] = [-Math.log(0.75), -Math.log(0.25)];
    expectSameWeights(
      relation(looped, 2),
      new Map([
        [':', 0],
        ['1:7', leave],
        ['1 2:7', stay + leave],
        ['1 1:7 7', 2 * leave],
      ]),
    );
  });

  /** The HMM state with the exit `n` has the loop `n + 10`, of probability 1/2. */
  const states = [1, 2, 3].map((label) => ({
    exits: [{ label, pdf: 0, probability: 0.5, to: 1 }],
    loop: { label: label + 10, pdf: 0, probability: 0.5, to: 0 },
  }));
  const sameLabels = Int32Array.from(seeds(14));

  it.each(seeds(60))(
    'lets each transition be followed by its own loop and no other, seed %i',
    async (seed) => {
      const fst = trim(randomMachine(new Random(seed), { labels: 3, states: 7 }));
      const graph = await addSelfLoops(teamFor(seed), fst, states, 1, sameLabels);
      const looped = storeLooped(graph);
      // A transducer that puts the loops into a string of transitions: state n comes after the transition n.
      const rows = seeds(4).flatMap((last) => [
        [last, last && Math.LN2],
        ...[1, 2, 3].map((label) => [last, label, label, label, last && Math.LN2]),
        ...(last ? [[last, last, last + 10, 0, Math.LN2]] : []),
      ]);
      expectSameWeights(relation(looped, 3), relation(compose(machine(rows), fst), 3));
      expect([looped.numStates, looped.numArcs]).toEqual([graph.numStates, graph.numArcs]);
      expect(trim(looped).numStates).toBe(looped.numStates);
    },
  );

  it.each([2 ** 16 - 1, 2 ** 16])('keeps %i loops apart', async (count) => {
    const many = seeds(count).map((i) => ({
      exits: [{ label: i + 1, pdf: 0, probability: 0.5, to: 1 }],
      loop: { label: count + i + 1, pdf: 0, probability: 0.5, to: 0 },
    }));
    const chain = machine([...seeds(count).map((i) => [i, i + 1, i + 1, 0]), [count]]);
    const labels = Int32Array.from(seeds(2 * count + 1));
    const looped = storeLooped(await addSelfLoops(teamOf(2, 9000), chain, many, 1, labels));
    const loopOn = (state) => arcsOf(looped, state).find(({ next }) => next === state)?.input;
    expect(seeds(count).filter((i) => loopOn(i + 1) !== count + i + 1)).toEqual([]);
  });

  // Besides the parts, there are the start, the end, the entering arcs and the end's loop.
  it.each([
    { loops: 2, degree: 2, parts: 2, arcs: 6 },
    { loops: 2, degree: 3, parts: 3, arcs: 7 },
    { loops: 3, degree: 1, parts: 3, arcs: 6 },
    { loops: 3, degree: 2, parts: 4, arcs: 8 },
  ])(
    'gives a state of $loops loops and $degree arcs $parts parts',
    async ({ loops, degree, parts, arcs }) => {
      const entries = seeds(loops).map((i) => [0, 1, i + 1, 0]);
      const exits = seeds(degree).map((i) => [1, 2, 1, i + 1]);
      const { numStates, numArcs } = await addSelfLoops(
        teamOf(),
        machine([...entries, ...exits, [2]]),
        states,
        1,
        sameLabels,
      );
      expect([numStates - 2, numArcs - loops - 1]).toEqual([parts, arcs]);
    },
  );
});
