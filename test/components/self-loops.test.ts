import { describe, it } from 'vitest';
import { addSelfLoopsInPlace } from '../../src/components/self-loops.js';
import { expectSameWeights, machine, relation } from '../helpers/machines.js';

describe('addSelfLoopsInPlace', () => {
  it('puts no loop before the first move, even if a move leads back to the start', () => {
    const state = {
      phone: 1,
      position: 0,
      hmmLength: 1,
      exits: [{ label: 1, pdf: 0, probability: 0.75, to: 1 }],
      loop: { label: 2, pdf: 0, probability: 0.25, to: 0 },
    };
    const looped = addSelfLoopsInPlace(machine([[0, 0, 1, 7], [0]]), [state], 1, Int32Array.of(0, 1, 2));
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
});
