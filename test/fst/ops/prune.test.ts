import { describe, expect, it } from 'vitest';
import { prune } from '../../../src/fst/ops/prune.js';
import { machine, relation } from '../../helpers/machines.js';

describe('prune', () => {
  // Stopping in state 1 costs 2 + 3, and the best path goes on through it for 2 + 1.
  const fst = machine([[0, 1, 1, 1, 2], [1, 3], [1, 2, 2, 2, 1], [2]]);

  it('drops a final weight that is too dear with the way to it, though its state stays', () => {
    expect(Object.fromEntries(relation(prune(fst, 1.75), 2))).toEqual({ '1 2:1 2': 3 });
  });

  it('keeps one that is just within the threshold', () => {
    expect(Object.fromEntries(relation(prune(fst, 2), 2))).toEqual({ '1:1': 5, '1 2:1 2': 3 });
  });
});
