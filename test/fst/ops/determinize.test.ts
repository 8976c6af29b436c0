import { describe, expect, it } from 'vitest';
import { materialize } from '../../../src/fst/on-demand.js';
import { determinize as determinizeOnDemand } from '../../../src/fst/ops/determinize/determinize.js';
import { trim } from '../../../src/fst/ops/trim.js';
import { LOG, TROPICAL } from '../../../src/fst/semiring.js';
import { arcsOf, expectEquivalent, expectPaths, machine, randomMachine } from '../../helpers/machines.js';
import { Random, seeds } from '../../helpers/random.js';

const determinize = (fst) => materialize(determinizeOnDemand(fst));

function expectDeterministic(fst) {
  for (let state = 0; state < fst.numStates; state++) {
    const labels = arcsOf(fst, state)
      .map(({ input }) => input)
      .filter(Boolean);
    expect(labels).toEqual([...new Set(labels)].sort((a, b) => a - b));
  }
}

describe('determinize', () => {
  function sample(seed) {
    const options = {
      semiring: seed % 2 ? LOG : TROPICAL,
      acceptor: true,
      acyclic: true,
      states: 7,
      degree: 4,
    };
    return trim(randomMachine(new Random(seed), options));
  }

  it('is tried on machines with paths', () => expectPaths(seeds(60).map(sample), 7));

  it.each(seeds(60))('keeps the weights of an acceptor, seed %i', (seed) => {
    const fst = sample(seed);
    expectDeterministic(determinize(fst));
    expectEquivalent(determinize(fst), fst, 7);
  });

  it.each(seeds(40))('delays outputs until the input decides them, seed %i', (seed) => {
    const random = new Random(seed);
    const inputs = new Set(random.list(2, 8, () => random.list(1, 4, () => random.int(1, 2)).join('')));
    let free = 1;
    const rows = [...inputs].flatMap((input) => [
      ...[...input].map((label, i) => [
        i === 0 ? 0 : free - 1,
        free++,
        Number(label),
        random.int(0, 2),
        random.int(0, 4),
      ]),
      [free - 1],
    ]);
    const fst = machine(rows, LOG);
    expectDeterministic(determinize(fst));
    expectEquivalent(determinize(fst), fst);
  });

  it('pays a weight as soon as every alternative has it', () => {
    const fst = machine([
      [0, 1, 1, 1, 1],
      [0, 2, 1, 1, 2],
      [1, 3, 2, 2, 3],
      [2, 4, 2, 2, 5],
      [3, 5, 3, 3],
      [4, 5, 4, 4],
      [5],
    ]);
    expect([...determinize(fst).weight]).toEqual([1, 3, 0, 3]);
  });

  it('ends on cycles that are twins', () => {
    const fst = machine([
      [0, 1, 1, 1, 1],
      [0, 2, 1, 1, 2],
      [1, 1, 2, 2, 3],
      [2, 2, 2, 2, 3],
      [1, 3, 3, 3],
      [2, 3, 4, 4],
      [3],
    ]);
    expect(determinize(fst).numStates).toBe(3);
    expectEquivalent(determinize(fst), fst);
  });

  it('shows an input that has two outputs', () => {
    const fst = machine([[0, 1, 5, 1], [0, 2, 5, 2], [1, 3, 6, 0], [2, 3, 6, 0], [3]]);
    expect(() => determinize(fst)).toThrow('one input, ending in "5 6", writes both "1" and "2"');
  });

  it('shows an input whose two outputs end in different final states', () => {
    const fst = machine([[0, 1, 5, 1], [0, 2, 5, 2], [1], [2]]);
    expect(() => determinize(fst)).toThrow('one input, ending in "5", writes both "1" and "2"');
  });

  it('shows loops whose weights drift apart', () => {
    const fst = machine([
      [0, 1, 1, 1],
      [0, 2, 1, 1],
      [1, 1, 2, 2, 3],
      [2, 2, 2, 2, 3.01],
      [1, 3, 3, 3],
      [2, 3, 4, 4],
      [3],
    ]);
    expect(() => determinize(fst)).toThrow('two loops both read "2" and write "2", but at different costs');
  });

  it('shows loops whose outputs drift apart', () => {
    const fst = machine([
      [0, 1, 1, 0],
      [0, 2, 1, 0],
      [1, 1, 2, 7],
      [2, 2, 2, 8],
      [1, 3, 3, 0],
      [2, 3, 4, 0],
      [3],
    ]);
    expect(() => determinize(fst)).toThrow(
      /however often "2" repeats, it may still write "7 7 .*" or "8 8 .*"/,
    );
  });

  it('waits for a drift that a detour brings to an end', () => {
    const loops = [
      [1, 1, 2, 2, 0],
      [2, 2, 2, 2, 0.25],
      [1, 2, 2, 2, 600],
    ];
    const fst = machine([[0, 1, 1, 1], [0, 2, 1, 1], ...loops, [1, 3, 3, 3], [2, 3, 4, 4], [3]]);
    expect(determinize(fst).numStates).toBe(3 + 600 / 0.25);
  });
});
