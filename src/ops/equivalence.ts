import { NO_STATE } from '../fst/fst.js';
import { linearAcceptor } from '../fst/linear.js';
import { materialize } from '../fst/on-demand.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { DEFAULT_DELTA, isNear } from '../fst/quantizer.js';
import { commonSemiring } from '../fst/semiring.js';
import { PairMap } from '../support/pair-map.js';
import { requireAcceptors } from './acceptors.js';
import { compose } from './compose/compose.js';
import { determinize } from './determinize/determinize.js';
import { filterArcs } from './filter-arcs.js';
import type { Path } from './paths.js';
import { type RandomOptions, randomPaths } from './random-paths.js';
import { removeEpsilons } from './remove-epsilons.js';
import { totalWeight } from './shortest-distance.js';
import { invert } from './sides.js';
import { trim } from './trim.js';

/**
 * Whether two acceptors give every string the same weight, to within `delta` at each step. Both are made
 * deterministic, which must be possible, and walked together. O(E₁E₂) after that, and O(E) if they are minimal.
 */
export function areEquivalent(first: PackedFst, second: PackedFst, delta: number = DEFAULT_DELTA): boolean {
  requireAcceptors('the exact test of equivalence', first, second);
  const semiring = commonSemiring([first, second]);
  const [a, b] = [first, second].map((fst) => {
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
    for (
      let arcA = a.firstArc[stateA], arcB = b.firstArc[stateB];
      arcA < a.firstArc[stateA + 1];
      arcA++, arcB++
    ) {
      const onward = semiring.divide(semiring.times(lead, a.weight[arcA]), b.weight[arcB]);
      if (a.input[arcA] !== b.input[arcB] || !reach(a.next[arcA], b.next[arcB], onward)) return false;
    }
  }
  return true;
}

/**
 * Draws paths from both machines, which may be any transducers, and returns the first pair of strings that they
 * weigh differently. Finding none is evidence of equivalence, not proof. Two compositions for each path.
 */
export function findDifference(
  a: PackedFst,
  b: PackedFst,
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

/** The ⊕-sum of all the paths with this input and output. ε-cycles must have a sum. Costs two compositions. */
export function weightOf(fst: PackedFst, { input, output }: Omit<Path, 'weight'>): number {
  const reading = materialize(compose(linearAcceptor(input, fst.semiring), fst));
  return totalWeight(trim(materialize(compose(linearAcceptor(output, fst.semiring), invert(reading)))));
}
