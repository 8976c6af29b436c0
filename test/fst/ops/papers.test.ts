import { describe, expect, it } from 'vitest';
import * as fst from '../../../src/fst-library.js';
import { machine } from '../../helpers/machines.js';
import { seeds } from '../../helpers/random.js';

describe('Mohri, Pereira and Riley, "A Rational Design for a Weighted Finite-State Transducer Library"', () => {
  it('counts the paths of a composition with ε once, in the log semiring', () => {
    const [a, b, c, d, e] = [1, 2, 3, 4, 5];
    const chain = (...arcs) =>
      machine([...arcs.map((labels, at) => [at, at + 1, ...labels, 1]), [arcs.length]], fst.LOG);
    const first = chain([a, a], [b, 0], [c, 0], [d, d]);
    const second = chain([a, d], [0, e], [d, a]);
    const total = (filter) => fst.totalWeight(fst.trim(fst.compose(first, second, { filter })));
    for (const filter of [undefined, fst.epsilonMatchingFilter, fst.epsilonSequencingFilter('right')])
      expect(total(filter)).toBeCloseTo(7, 5);
    // Unfiltered, two ε's on one side and one on the other line up in five ways.
    expect(total(() => ({ pairsEpsilons: true, step: () => 0 }))).toBeCloseTo(7 - Math.log(5), 5);
  });

  it('aligns "purpose and respect" by weighted edit distance', () => {
    const baseform = 'p er p ax s ae n d r ih s p eh k t'.split(' ');
    const phones = 'pr er pcl pr ix s eh n r ix s pcl pr eh kcl tr'.split(' ');
    // The paper gives the first three weights. The rest are the figure's other edits, and 3 for any else.
    const given = {
      'ae:eh': 1,
      'd:-': 2,
      '-:pr': 1,
      'p:pr': 1,
      'p:pcl': 0.5,
      'ax:ix': 1,
      'ih:ix': 1,
      'k:kcl': 1,
      't:tr': 1,
    };
    const cost = (from, to) => (from === to ? 0 : (given[`${from}:${to}`] ?? 3));
    const names = ['-', ...new Set([...baseform, ...phones])];
    const edits = names.flatMap((from, i) => names.map((to, j) => [0, 0, i, j, cost(from, to)])).slice(1);
    const [A, B] = [baseform, phones].map((string) =>
      fst.linearAcceptor(string.map((name) => names.indexOf(name))),
    );
    const best = fst.shortestPath(fst.compose(fst.compose(A, machine([...edits, [0]])), B));

    expect(
      seeds(best.numArcs)
        .map((arc) => `${names[best.input[arc]]}:${names[best.output[arc]]}`)
        .join(' '),
    ).toBe('p:pr er:er p:pcl -:pr ax:ix s:s ae:eh n:n d:- r:r ih:ix s:s p:pcl -:pr eh:eh k:kcl t:tr');
    expect(fst.totalWeight(best)).toBe(11);
  });
});

describe('Allauzen, Riley and Schalkwyk, "Filters for Efficient Composition of Weighted Finite-State Transducers"', () => {
  it('makes D ∘ D⁻¹ quadratic with ε-matching and linear with ε-sequencing', () => {
    const D = machine([...seeds(50).map((i) => [0, 1, i + 1, 0]), [1]]);
    const result = (filter) => fst.materialize(fst.compose(D, fst.invert(D), { filter }));
    expect(result(fst.epsilonMatchingFilter)).toMatchObject({ numStates: 2, numArcs: 2500 });
    expect(result(fst.epsilonSequencingFilter())).toMatchObject({ numStates: 3, numArcs: 100 });
  });
});
