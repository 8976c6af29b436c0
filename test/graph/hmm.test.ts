import { describe, expect, it } from 'vitest';
import { TROPICAL } from '../../src/fst/semiring.js';
import { hmmFst } from '../../src/graph/hmm.js';
import { SequenceTable } from '../../src/support/sequence-table.js';
import { expectSameWeights, machine, relation } from '../helpers/machines.js';
import { Random, seeds } from '../helpers/random.js';

/** `targets[p]` lists where the exits of position p lead. Each position has two states to choose from. */
function system(targets, choices) {
  let lastLabel = 0;
  const states = targets.flatMap((tos) =>
    [0, 1].map(() => ({ exits: tos.map((to) => ({ label: ++lastLabel, probability: 1 / tos.length, to })) })),
  );
  const hmms = new SequenceTable();
  for (const choice of choices)
    hmms.intern(Int32Array.from(choice, (which, position) => 2 * position + which));
  return { model: { states, typicalHmmLength: targets.length }, hmms, disambig: [], semiring: TROPICAL };
}

/** H̃ with nothing shared. */
function unshared({ model, hmms }) {
  const rows = seeds(hmms.size).flatMap((hmm) => {
    const ids = [...hmms.get(hmm)];
    const stateAt = (position) => (position === ids.length ? 0 : 1 + hmm * ids.length + position);
    const exits = (position, from, output) =>
      model.states[ids[position]].exits.map(({ label, probability, to }) => [
        from,
        stateAt(to),
        label,
        output,
        -Math.log(probability),
      ]);
    return [...exits(0, 0, hmm + 1), ...ids.flatMap((_, position) => exits(position, stateAt(position), 0))];
  });
  return machine([...rows, [0]]);
}

describe('hmmFst', () => {
  it.each(seeds(40))('shares no state that a skip or a way back would tell apart, seed %i', (seed) => {
    const random = new Random(seed);
    const targets = seeds(4).map((position) =>
      [...new Set([position + 1, random.int(0, 4)])].filter((to) => to !== position),
    );
    const context = system(
      targets,
      seeds(6).map(() => targets.map(() => random.int(0, 1))),
    );
    expectSameWeights(relation(hmmFst(context, 1), 8, 1), relation(unshared(context), 8, 1));
  });

  it('shares the ending of two long HMMs', () => {
    const targets = seeds(300).map((position) => [position + 1]);
    const choices = [0, 1].map((which) => seeds(300).map((position) => (position === 10 ? which : 0)));
    expect(hmmFst(system(targets, choices), 1).numStates).toBe(300 + 10);
  });
});
