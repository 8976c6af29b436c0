import { PairMap } from '../../support/pair-map.js';
import { type Fst, NO_STATE } from '../fst.js';
import { linearAcceptor } from '../linear.js';
import { materialize } from '../on-demand.js';
import { DEFAULT_DELTA, isNear } from '../quantizer.js';
import { commonSemiring } from '../semiring.js';
import { requireAcceptors } from './acceptors.js';
import { compose } from './compose/compose.js';
import { determinize } from './determinize/determinize.js';
import { filterArcs } from './map-arcs.js';
import type { Path } from './paths.js';
import { type RandomOptions, randomPaths } from './random-paths.js';
import { removeEpsilons } from './remove-epsilons.js';
import { totalWeight } from './shortest-distance.js';
import { invert } from './sides.js';
import { trim } from './trim.js';

/**
 * Returns whether two acceptors give every string the same weight, to within `delta` at each step. For transducers,
 * use `findDifference`.
 *
 * Requires acceptors of one semiring that can be determinized.
 *
 * Cost: two determinizations, and then O(E₁E₂), or O(E) if they are minimal.
 *
 * @example
 * areEquivalent(concat(linearAcceptor([1]), linearAcceptor([2])), linearAcceptor([1, 2])); // => true
 */
export function areEquivalent(first: Fst, second: Fst, delta: number = DEFAULT_DELTA): boolean {
  const stored = [materialize(first), materialize(second)];
  requireAcceptors('the exact test of equivalence', ...stored);
  const semiring = commonSemiring(stored);
  const [a, b] = stored.map((fst) => {
    const possible = filterArcs(fst, (arc) => fst.weight[arc] !== semiring.zero);
    return materialize(determinize(removeEpsilons(possible), delta / 8));
  });
  if (a.start === NO_STATE || b.start === NO_STATE) return a.start === b.start;

  // However a pair of states is reached, `a` must be ahead of `b` by the same weight, and level at the end.
  const pairs: [stateA: number, stateB: number, lead: number][] = [];
  const numbers = new PairMap();
  const reach = (stateA: number, stateB: number, lead: number): boolean => {
    const number = numbers.intern(stateA, stateB);
    pairs[number] ??= [stateA, stateB, lead];
    return isNear(semiring, lead, pairs[number][2], delta);
  };
  reach(a.start, b.start, semiring.one);
  for (const [stateA, stateB, lead] of pairs) {
    if (a.outDegree(stateA) !== b.outDegree(stateB)) return false;
    if (!isNear(semiring, semiring.times(lead, a.final(stateA)), b.final(stateB), delta)) return false;
    for (let i = 0; i < a.outDegree(stateA); i++) {
      const arcA = a.firstArc[stateA] + i;
      const arcB = b.firstArc[stateB] + i;
      const onward = semiring.divide(semiring.times(lead, a.weight[arcA]), b.weight[arcB]);
      if (a.input[arcA] !== b.input[arcB] || !reach(a.next[arcA], b.next[arcB], onward)) return false;
    }
  }
  return true;
}

/**
 * Draws paths from both machines, which may be any transducers. Returns the first pair of strings that they weigh
 * differently, or `undefined`. Finding none is evidence of equivalence, not proof.
 *
 * Requires machines of one semiring, whose ε-cycles have a sum.
 *
 * Cost: a `weightOf` in each machine for each path; by default 100 paths are drawn from each.
 *
 * @example
 * findDifference(linearAcceptor([1]), linearAcceptor([2])); // => { input: [1], output: [1] }
 */
export function findDifference(
  a: Fst,
  b: Fst,
  options: RandomOptions & { delta?: number } = {},
): Omit<Path, 'weight'> | undefined {
  const semiring = commonSemiring([a, b]);
  const [useful, otherUseful] = [trim(a), trim(b)];
  const paths = [useful, otherUseful].flatMap((fst) => randomPaths(fst, { count: 100, ...options }));
  const found = paths.find(
    (path) =>
      !isNear(semiring, weightOf(useful, path), weightOf(otherUseful, path), options.delta ?? DEFAULT_DELTA),
  );
  return found && { input: found.input, output: found.output };
}

/**
 * Returns the ⊕-sum of all the paths with this input and output: the semiring's zero if there are none.
 *
 * Requires ε-cycles that have a sum.
 *
 * Cost: two compositions.
 *
 * @example
 * const builder = new FstBuilder(TROPICAL);
 * builder.start = builder.addState();
 * builder.setFinal(builder.addState());
 * builder.addArc(0, 1, 1, 2, 1);
 * builder.addArc(0, 2, 2, 5, 1);
 * weightOf(builder.build(), { input: [2], output: [2] }); // => 5
 */
export function weightOf(fst: Fst, { input, output }: Omit<Path, 'weight'>): number {
  const reading = materialize(compose(linearAcceptor(input, fst.semiring), materialize(fst)));
  return totalWeight(trim(materialize(compose(linearAcceptor(output, fst.semiring), invert(reading)))));
}
