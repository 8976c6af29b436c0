import { expect } from 'vitest';
import { FstBuilder } from '../../src/fst/builder.js';
import { TROPICAL } from '../../src/fst/semiring.js';

/** A machine from arcs `[from, to, input, output, weight]` and final states `[state, weight]`. It starts at 0. */
export function machine(rows, semiring = TROPICAL) {
  const builder = new FstBuilder(semiring);
  for (const row of rows) {
    while (builder.numStates <= Math.max(row[0], row.length > 2 ? row[1] : 0)) builder.addState();
    if (row.length > 2) builder.addArc(row[0], row[2], row[3], row[4] ?? semiring.one, row[1]);
    else builder.setFinal(row[0], row[1] ?? semiring.one);
  }
  if (rows.length > 0) builder.start = 0;
  return builder.build();
}

/**
 * A machine of 2 to `states` states, each with at most `degree` arcs. One path is laid from the start to the last
 * state, which is final, since arcs drawn freely seldom make one. The states that it skips may be useless.
 */
export function randomMachine(random, options = {}) {
  const {
    semiring = TROPICAL,
    states = 5,
    labels = 2,
    epsilons = true,
    acyclic = false,
    acceptor = false,
  } = options;
  const { weight = () => random.int(1, 12) / 4, degree = 3 } = options;
  const count = random.int(2, states);
  const last = count - 1;
  const label = () => random.int(epsilons ? 0 : 1, labels);
  const rows = [[last, weight()]];
  for (let from = 0, onPath = 0; from < count; from++) {
    if (from < last && random.chance(0.3)) rows.push([from, weight()]);
    const targets =
      acyclic && from === last ? [] : random.list(0, degree, () => random.int(acyclic ? from + 1 : 0, last));
    if (from === onPath && from < last) {
      onPath = random.int(from + 1, Math.min(from + 3, last));
      targets[random.int(0, Math.max(targets.length - 1, 0))] = onPath;
    }
    for (const to of targets) {
      const input = label();
      rows.push([from, to, input, acceptor ? input : label(), weight()]);
    }
  }
  return machine(rows, semiring);
}

export function arcsOf(fst, state) {
  const { input, output, weight, next, begin, end } = fst.arcs(state);
  return Array.from({ length: end - begin }, (_, i) => ({
    input: input[begin + i],
    output: output[begin + i],
    weight: weight[begin + i],
    next: next[begin + i],
  }));
}

/**
 * By brute force, the weight of each pair of strings with at most `maxInput` and `maxOutput` labels, keyed as
 * "1 2:3". Paths are followed until what they add is negligible, so ε-cycles must converge.
 */
export function relation(fst, maxInput, maxOutput = maxInput, maxArcs = 60) {
  const { semiring } = fst;
  const add = (map, key, weight) => map.set(key, semiring.plus(map.get(key) ?? semiring.zero, weight));
  const append = (string, label) => (label === 0 ? string : `${string} ${label}`.trim());
  const length = (string) => (string === '' ? 0 : string.split(' ').length);
  const weights = new Map();
  let frontier = new Map(fst.start < 0 ? [] : [[`${fst.start}::`, semiring.one]]);
  for (let step = 0; step <= maxArcs && frontier.size > 0; step++) {
    const onward = new Map();
    for (const [key, weight] of frontier) {
      const [state, input, output] = key.split(':');
      const final = fst.final(Number(state));
      if (final !== semiring.zero) add(weights, `${input}:${output}`, semiring.times(weight, final));
      for (const arc of arcsOf(fst, Number(state))) {
        const [read, written] = [append(input, arc.input), append(output, arc.output)];
        if (length(read) > maxInput || length(written) > maxOutput || arc.weight === semiring.zero) continue;
        add(onward, `${arc.next}:${read}:${written}`, semiring.times(weight, arc.weight));
      }
    }
    frontier = onward;
  }
  return weights;
}

/** The share of `relations` that have a path which reads or writes something. Comparing the others shows little. */
export const shareWithPaths = (relations) =>
  relations.filter((weights) => [...weights.keys()].some((key) => key !== ':')).length / relations.length;

/** Fails unless `share` of the machines have such a path within the `length` labels that a test compares. */
export const expectPaths = (machines, length, share = 0.9) =>
  expect(shareWithPaths(machines.map((fst) => relation(fst, length)))).toBeGreaterThanOrEqual(share);

export function expectSameWeights(actual, expected, tolerance = 1e-3) {
  const differences = [...new Set([...actual.keys(), ...expected.keys()])]
    .filter((key) => !(Math.abs(actual.get(key) - expected.get(key)) <= tolerance))
    .map((key) => `${key} is ${actual.get(key)}, expected ${expected.get(key)}`);
  expect(differences.slice(0, 5)).toEqual([]);
}

export const expectEquivalent = (actual, expected, length = 4, tolerance = 5e-3) =>
  expectSameWeights(relation(actual, length), relation(expected, length), tolerance);

export const columnsOf = ({ start, finalWeight, firstArc, input, output, weight, next }) => ({
  start,
  ...Object.fromEntries(
    Object.entries({ finalWeight, firstArc, input, output, weight, next }).map(([name, column]) => [
      name,
      [...column],
    ]),
  ),
});
