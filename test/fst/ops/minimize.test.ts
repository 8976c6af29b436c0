import { describe, expect, it } from 'vitest';
import { minimizeInPlace } from '../../../src/fst/ops/minimize/merge-states.js';
import { arcsOf, expectEquivalent, machine } from '../../helpers/machines.js';
import { Random, seeds } from '../../helpers/random.js';

/** Moore's algorithm, as plainly as it can be put. */
function countClasses(fst) {
  let classOf = seeds(fst.numStates).map(() => 0);
  for (let round = 0; round < fst.numStates; round++) {
    const futures = classOf.map((_, state) =>
      JSON.stringify([
        fst.final(state),
        arcsOf(fst, state).map((arc) => ({ ...arc, next: classOf[arc.next] })),
      ]),
    );
    classOf = futures.map((future) => futures.indexOf(future));
  }
  return new Set(classOf).size;
}

/** Several copies of a small deterministic machine, whose arcs cross between the copies, with a few flaws. */
function tangledCopies(random) {
  const [size, copies] = [random.int(1, 7), random.int(1, 5)];
  const rows = [];
  for (let state = 0; state < size; state++) {
    const isFinal = random.chance(0.4);
    const arcs = [1, 2]
      .filter(() => random.chance(0.8))
      .map((input) => [random.int(0, size - 1), input, random.pick([0, 0, 1]), random.int(0, 1)]);
    for (let copy = 0; copy < copies; copy++) {
      const from = copy * size + state;
      rows.push([from, isFinal !== random.chance(0.03) ? 0 : Infinity]);
      for (const [to, ...rest] of arcs) rows.push([from, random.int(0, copies - 1) * size + to, ...rest]);
    }
  }
  return machine(rows);
}

describe('minimize', () => {
  it.each(seeds(200))("finds the classes that Moore's algorithm does, seed %i", (seed) => {
    const fst = tangledCopies(new Random(seed));
    const minimal = minimizeInPlace(fst.copy());
    expect(minimal.numStates).toBe(countClasses(fst));
    expectEquivalent(minimal, fst);
  });

  it('takes a chain far longer than the call stack', () => {
    const length = 200_000;
    const fst = machine([...seeds(length).map((state) => [state, state + 1, 1, 1]), [length]]);
    expect(minimizeInPlace(fst).numStates).toBe(length + 1);
  });
});
