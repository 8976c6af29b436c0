import { expect, it } from 'vitest';
import { materialize } from '../../../src/fst/on-demand.js';
import { arcSort } from '../../../src/fst/ops/arc-sort.js';
import { compose, composeSharingPrefixes } from '../../../src/fst/ops/compose/compose.js';
import { MAX_CHAIN_LENGTH } from '../../../src/fst/ops/compose/input-chains.js';
import { distinctLabels } from '../../../src/fst/ops/properties.js';
import { expectSameWeights, machine, relation } from '../../helpers/machines.js';
import { seeds } from '../../helpers/random.js';

it.each([
  [63, 1],
  [64, 1],
  [64, 16],
  [64, 17],
])('a state of %i arcs with labels %i apart is matched, by search or by table', (degree, step) => {
  const labels = seeds(degree).map((i) => (i + 1) * step);
  const wanted = [labels[0], labels[20], labels.at(-1)];
  const left = machine([...labels.map((label) => [0, 1, label, label]), [1]]);
  const right = machine([...[...wanted, labels.at(-1) + 1].map((label) => [0, 1, label, label]), [1]]);
  expect([...materialize(compose(left, right)).input]).toEqual(wanted);
});

it.each([-1, 0, 1, 2, 70].map((more) => MAX_CHAIN_LENGTH + more))(
  'words of %i phones, which differ only in the last, share their prefix',
  (length) => {
    const words = seeds(9).map((i) => i + 1);
    const chain = (word) =>
      seeds(length).map((i) => {
        const [from, isLast] = [word * length + i, i === length - 1];
        return [i === 0 ? 0 : from, isLast ? 1 : from + 1, isLast ? word : 1 + (i % 3), i === 0 ? word : 0];
      });
    const lexicon = arcSort(machine([...words.flatMap(chain), [1]]), 'output');
    const grammar = machine([...words.map((word) => [0, 1, word, word, word / 4]), [1]]);
    const expected = relation(materialize(compose(lexicon, grammar)), length, 1, 2 * length);
    expect(expected.size).toBe(words.length);
    expectSameWeights(
      relation(materialize(composeSharingPrefixes(lexicon, grammar)), length, 1, 2 * length),
      expected,
      1e-4,
    );
  },
);

it('labels are told apart on both sides of 2²²', () => {
  const labels = [2 ** 22, 2 ** 22 - 1, 0, 2 ** 22 + 1];
  expect(distinctLabels(Int32Array.from([...labels, ...labels]))).toEqual(labels);
});
