import { expect, it } from 'vitest';
import { wordLattice } from '../../src/decode/word-lattice.js';
import { LimitError } from '../../src/support/errors.js';
import { machine } from '../helpers/machines.js';

it('stops a lattice that determinization makes too large', () => {
  // The sentences whose eighth word from the end is 1: a deterministic machine must remember the last eight.
  const either = (from, to) => [1, 2].map((word) => [from, to, word, word]);
  const before = Array.from({ length: 10 }, (_, i) => [...either(i, i + 1), [i, 11, 1, 1]]);
  const after = Array.from({ length: 7 }, (_, i) => either(11 + i, 12 + i));
  const searched = machine([...before.flat(), ...after.flat(), [18]]);
  expect(wordLattice(searched, 5).numStates).toBeGreaterThan(200);
  expect(() => wordLattice(searched, 5, 200)).toThrow(LimitError);
});
