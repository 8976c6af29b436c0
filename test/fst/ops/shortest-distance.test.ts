import { describe, expect, it } from 'vitest';
import { distancesToFinal } from '../../../src/fst/ops/shortest-distance.js';
import { machine } from '../../helpers/machines.js';
import { seeds } from '../../helpers/random.js';

describe('distancesToFinal', () => {
  // Each sweep gets one arc further down such a ladder, so the long one needs the general algorithm.
  it.each([5, 200])('descends %i states that are numbered against their arcs', (length) => {
    const rungs = seeds(length).flatMap((state) => [
      [state + 1, state, 1, 1, 1],
      [state, state + 1, 2, 2, 1],
    ]);
    expect([...distancesToFinal(machine([[0], ...rungs]))]).toEqual(seeds(length + 1));
  });

  it('refuses a cycle of negative cost', () => {
    expect(() => distancesToFinal(machine([[0], [0, 1, 1, 1, 1], [1, 0, 1, 1, -2]]))).toThrow(
      /no tropical sum/,
    );
  });
});
