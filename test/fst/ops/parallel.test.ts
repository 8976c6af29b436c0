import { describe, expect, it } from 'vitest';
import { asImplicit, materialize } from '../../../src/fst/on-demand.js';
import { arcSort } from '../../../src/fst/ops/arc-sort.js';
import { determinize } from '../../../src/fst/ops/determinize/determinize.js';
import { findCandidates, joinCandidates } from '../../../src/fst/ops/minimize/candidates.js';
import { minimizeInPlace } from '../../../src/fst/ops/minimize/merge-states.js';
import { inBulk } from '../../../src/fst/ops/parallel/bulk-fst.js';
import { determinizable, determinizeInParallel } from '../../../src/fst/ops/parallel/determinize.js';
import { editInPlace } from '../../../src/fst/ops/parallel/edit.js';
import { exploration, exploreInParallel } from '../../../src/fst/ops/parallel/explore.js';
import { parallelMinimizeInPlace } from '../../../src/fst/ops/parallel/minimize.js';
import { trimExploredInPlace } from '../../../src/fst/ops/parallel/trim.js';
import { cutByArcs, cutIntoUnits, Owners } from '../../../src/fst/ops/parallel/units.js';
import { isDeterministic } from '../../../src/fst/ops/properties.js';
import { accessibleStates } from '../../../src/fst/ops/reachability.js';
import { trim } from '../../../src/fst/ops/trim.js';
import { LOG, TROPICAL } from '../../../src/fst/semiring.js';
import { attach, buffersOf, share } from '../../../src/fst/shared-fst.js';
import { failureOf } from '../../helpers/files.js';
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

const COPY = exploration('copy', (fst) => inBulk(asImplicit(attach(fst))));
const DETERMINIZE = determinizable('determinize', (fst) => inBulk(asImplicit(attach(fst))));
const determinized = (fst, threads = 3) =>
  determinizeInParallel(teamOf(threads), DETERMINIZE, share(fst), cutByArcs(fst, 3));

describe('exploreInParallel', () => {
  const sample = (seed) => randomMachine(new Random(seed), { states: 40, labels: 3, degree: 4 });

  it('is tried on machines of several units', () =>
    expect(seeds(40).filter((seed) => cutByArcs(sample(seed), 4).sizes.length > 4).length).toBeGreaterThan(
      30,
    ));

  it.each(seeds(40))(
    'stores each reachable state once, alike on any number of threads, seed %i',
    async (seed) => {
      const fst = sample(seed).with({ start: seed % 2 });
      const explored = (threads) => exploreInParallel(teamOf(threads), COPY, share(fst), cutByArcs(fst, 4));
      const one = await explored(1);
      expect([one.start, one.numStates]).toEqual([0, accessibleStates(fst).filter(Boolean).length]);
      const twinOf = new Map([[fst.start, one.start]]);
      for (const [state, twin] of twinOf) {
        const twinArcs = arcsOf(one, twin);
        for (const [i, { next }] of arcsOf(fst, state).entries())
          if (!twinOf.has(next)) twinOf.set(next, twinArcs[i].next);
        expect(twinArcs).toEqual(arcsOf(fst, state).map((arc) => ({ ...arc, next: twinOf.get(arc.next) })));
        expect(one.final(twin)).toBe(fst.final(state));
      }
      for (const threads of [2, 5]) expect(columnsOf(await explored(threads))).toEqual(columnsOf(one));
    },
  );

  it('stores a machine far larger than was expected, through its scratch file', async () => {
    const size = 200_000;
    const fst = machine([
      ...seeds(size).map((state) => [state, (state + 1) % size, 1 + (state % 7), 0]),
      [0],
    ]);
    const copy = await exploreInParallel(
      teamOf(2),
      COPY,
      share(fst),
      cutIntoUnits(size, () => 0.01, 500),
    );
    expect(columnsOf(copy)).toEqual(columnsOf(fst));
  });

  it('may store its result over the machine that it explores', async () => {
    const units = cutByArcs(sample(3), 4);
    const expected = columnsOf(await exploreInParallel(teamOf(2), COPY, share(sample(3)), units));
    const source = share(sample(3));
    const spent = buffersOf(source);
    const result = await exploreInParallel(teamOf(2), COPY, source, units, { spent });
    expect(spent).toContain(result.input.buffer);
    expect(columnsOf(result)).toEqual(expected);
  });

  it("numbers a unit's entries in order, each followed by the states that it reaches", async () => {
    // State 0 has a unit to itself, and enters the other at 2 and then at 1. Each state's final weight is its name.
    const arcs = [
      [0, 2],
      [0, 1],
      [1, 5],
      [5, 3],
      [2, 4],
    ];
    const fst = machine([...arcs.map((arc) => [...arc, 1, 1]), ...seeds(6).map((state) => [state, state])]);
    const units = { cuts: Int32Array.of(0, 1, 6), sizes: [1, 5] };
    const { finalWeight } = await exploreInParallel(teamOf(2), COPY, share(fst), units);
    expect([...finalWeight]).toEqual([0, 1, 5, 3, 2, 4]);
  });

  it('gives the empty machine for the empty machine', async () => {
    const empty = machine([]);
    const { start, numStates } = await exploreInParallel(teamOf(2), COPY, share(empty), cutByArcs(empty, 1));
    expect([start, numStates]).toEqual([-1, 0]);
  });

  it('finds the owner of every base', () => {
    const { cuts } = cutIntoUnits(50_000, (base) => (base % 9000 < 30 ? 500 : 1), 100);
    const owners = new Owners(cuts);
    expect(cuts.length).toBeGreaterThan(100);
    expect(
      seeds(50_000).filter((base) => !(cuts[owners.of(base)] <= base && base < cuts[owners.of(base) + 1])),
    ).toEqual([]);
  });
});

describe('trimExploredInPlace', () => {
  const explored = (fst) => exploreInParallel(teamOf(), COPY, share(fst), cutByArcs(fst, 4));
  const sample = (seed) => explored(randomMachine(new Random(seed), { states: 12 }));

  it('is tried on machines with dead ends and without', async () => {
    const samples = await Promise.all(seeds(60).map(sample));
    const numTrim = samples.filter((fst) => trim(fst).numStates === fst.numStates).length;
    expect(Math.min(numTrim, 60 - numTrim)).toBeGreaterThan(10);
  });

  it.each(seeds(60))('gives what trim does, seed %i', async (seed) =>
    expect(columnsOf(await trimExploredInPlace(teamFor(seed), await sample(seed)))).toEqual(
      columnsOf(trim(await sample(seed))),
    ),
  );

  // How many sweeps it takes depends on the threads, and the result must not.
  it.each([5, 50])('changes nothing in a trim machine whose end is %i sweeps away', async (length) => {
    const backwards = seeds(length).map((i) => [i + 2, i + 1, 1, 1]);
    const fst = machine([[0, length + 1, 1, 1], ...backwards, [1]]);
    expect(columnsOf(await trimExploredInPlace(teamOf(), fst))).toEqual(columnsOf(fst));
  });
});

describe('determinizeInParallel', () => {
  /** Each path writes its own number somewhere along the way, so outputs are held back, several at a time. */
  function sample(seed) {
    const random = new Random(seed);
    const strings = new Set(random.list(4, 9, () => random.list(2, 4, () => random.int(1, 2)).join('')));
    let numStates = 1;
    const rows = [...strings].flatMap((string) => {
      const states = [0, ...[...string].map(() => numStates++)];
      const arcs = [...string].map((label, i) => [
        states[i],
        states[i + 1],
        +label,
        random.int(0, 3),
        random.int(1, 9) / 4,
      ]);
      return [...arcs, [states.at(-1), 0.5]];
    });
    return machine(rows, seed % 2 ? LOG : TROPICAL);
  }
  const acceptor = (seed) =>
    trim(
      randomMachine(new Random(seed), {
        semiring: LOG,
        states: 12,
        acyclic: true,
        acceptor: true,
        degree: 4,
      }),
    );

  it('is tried on machines with paths', () =>
    expectPaths([...seeds(40).map(sample), ...seeds(40).map(acceptor)], 4));

  describe.each([
    ['transducer', sample],
    ['acceptor', acceptor],
  ])('of a %s', (_, make) => {
    it.each(seeds(40))('is equivalent, and as small as on one thread, seed %i', async (seed) => {
      const fst = make(seed);
      const result = await determinized(fst);
      expectEquivalent(result, fst);
      expect(isDeterministic(result)).toBe(true);
      expect(result.numStates).toBe(materialize(determinize(fst, 1 / 512)).numStates);
      expect(columnsOf(await determinized(fst, 1))).toEqual(columnsOf(result));
    });
  });

  it.each([12, 13, 200])('joins the arcs of one label among %i in a subset', async (count) => {
    const random = new Random(count);
    const rows = seeds(count).flatMap((i) => [
      [0, i + 2, random.int(1, 4), i + 1, random.int(1, 9) / 4],
      [i + 2, 1, i + 5, 0],
    ]);
    const fst = machine([...rows, [1]], LOG);
    const result = await determinized(fst);
    expect(isDeterministic(result)).toBe(true);
    expectEquivalent(result, fst);
  });

  it('writes all the output that is still held back when the input ends', async () => {
    const branch = (first, words) => words.map((word, i) => [i && first + i - 1, first + i, 1, word]);
    const fst = machine([...branch(1, [5, 6, 7]), ...branch(4, [8, 9, 5]), [6, 7, 2, 0], [3, 0.5], [7]]);
    const result = await determinized(fst);
    expectEquivalent(result, fst);
    expect(result.input.filter((label) => label === 0).length).toBeGreaterThanOrEqual(3);
  });

  it.each([
    ['writes both', [[0, 1, 1, 5], [0, 1, 1, 6], [1]]],
    [
      'it may still write',
      [[0, 1, 1, 5], [0, 2, 1, 6], [1, 1, 1, 5], [2, 2, 1, 6], [1, 3, 2, 0], [2, 3, 3, 0], [3]],
    ],
    [
      'at different costs',
      [[0, 1, 1, 1], [0, 2, 1, 1], [1, 1, 1, 1, 1], [2, 2, 1, 1, 2], [1, 3, 2, 2], [2, 3, 3, 3], [3]],
    ],
  ])('says why it cannot end: %s', async (message, rows) =>
    expect((await failureOf(determinized(machine(rows)))).message).toContain(message),
  );

  it('goes on to the end where an output is held back for long, but not for ever', async () => {
    const branch = (first, word, last) => [
      [0, first, 1, word],
      ...seeds(80).map((i) => [first + i, first + i + 1, 1, word]),
      [first + 80, 200, last, 0],
    ];
    const fst = machine([...branch(1, 5, 2), ...branch(101, 6, 3), [200]]);
    const result = await determinized(fst);
    expect(isDeterministic(result)).toBe(true);
    expect(result.output.filter(Boolean)).toHaveLength(2 * 81);
  });
});

describe('parallelMinimizeInPlace', () => {
  /** Three copies of a machine, whose arcs lead into any of them. */
  function sample(seed) {
    const random = new Random(seed);
    const one = trim(randomMachine(random, { states: 9, labels: 3 }));
    const size = one.numStates;
    const rows = seeds(3 * size).flatMap((state) => [
      ...arcsOf(one, state % size).map(({ input, output, weight, next }) => [
        state,
        next + size * random.int(0, 2),
        input,
        output % 2,
        weight,
      ]),
      [state, one.final(state % size)],
    ]);
    return arcSort(trim(machine(rows)), 'input');
  }

  it('is tried on machines with states to merge', () =>
    expect(
      seeds(60).filter((seed) => minimizeInPlace(sample(seed)).numStates < sample(seed).numStates).length,
    ).toBeGreaterThan(40));

  it.each(seeds(60))('gives what one thread does, seed %i', async (seed) => {
    const result = await parallelMinimizeInPlace(teamOf(1 + (seed % 4), 2), sample(seed));
    expect(columnsOf(result)).toEqual(columnsOf(minimizeInPlace(sample(seed))));
    expectEquivalent(result, sample(seed), 3);
  });

  it.each([
    [1000, 1],
    [2_500_000, 1],
    [2_500_000, 2],
  ])('finds every repeat among %i fingerprints on %i threads', (size, threads) => {
    // Multiplying by an odd number is one to one, so the only repeats are those that are put in.
    const hashes = new Int32Array(size).map((_, i) => Math.imul(i, 0x9e3779b1));
    for (let i = 0; i < 100; i++) hashes[size - 1 - i] = hashes[3 * i];
    const { states, groupOf, numGroups } = joinCandidates(
      seeds(threads).map((thread) => findCandidates(hashes, thread, threads)),
    );
    expect([states.length, numGroups]).toEqual([200, 100]);
    expect(new Set([...states].map((state, i) => `${hashes[state]} ${groupOf[i]}`)).size).toBe(100);
  });
});

describe('editInPlace', () => {
  it.each(seeds(40))('moves arcs both ways without losing one, seed %i', async (seed) => {
    const random = new Random(seed);
    const size = 70;
    const arcsFor = (count) =>
      seeds(count).map(() => [
        random.int(1, 99),
        random.int(0, 9),
        random.int(1, 9),
        random.int(0, size - 1),
      ]);
    const before = seeds(size).map(() => arcsFor(random.int(2, 5)));
    const removed = seeds(size).filter((state) => state % 3 === 1 && (state > 35 || random.chance(0.2)));
    const kept = seeds(size).filter((state) => !removed.includes(state));
    const standIns = removed.map(() => random.pick(kept));
    const grown = seeds(30)
      .filter(() => random.chance(0.3))
      .slice(0, 6);
    const newArcs = grown.map((state) => arcsFor(before[state].length + random.int(-2, 4)));
    const fstOf = (lists, finalOf) =>
      machine(
        lists.flatMap((arcs, state) => [
          [state, finalOf(state)],
          ...arcs.map(([input, output, weight, next]) => [state, next, input, output, weight]),
        ]),
      );
    const edited = await editInPlace(teamOf(3, seed % 2 ? 4 : 1000), share(fstOf(before, (state) => state)), {
      removed: Int32Array.from(removed),
      standIns: Int32Array.from(standIns),
      rewritten: { states: Int32Array.from(grown), arcs: share(fstOf(newArcs, () => 0)) },
    });
    const after = kept.map((state) =>
      (newArcs[grown.indexOf(state)] ?? before[state]).map((arc) =>
        arc.with(3, kept.indexOf(standIns[removed.indexOf(arc[3])] ?? arc[3])),
      ),
    );
    expect(columnsOf(edited)).toEqual(columnsOf(fstOf(after, (state) => kept[state])));
  });
});
