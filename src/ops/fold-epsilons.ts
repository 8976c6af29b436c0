import { explore } from '../fst/explore.js';
import { EPSILON } from '../fst/fst.js';
import type { ImplicitArcs } from '../fst/implicit-fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { trim } from './trim.js';

/**
 * Removes ε-input arcs, all of them or just those that write, by joining each to the arcs that come before it.
 * Where ε-arcs lead to states with many arcs, as back-off arcs do, that adds far fewer than `removeEpsilons`.
 *
 * `fst` must be trim and not empty, with no ε-cycle, and must read a label before each that it writes. The result
 * starts in state 0. It costs an arc for each ε-path after each arc.
 *
 * For example, 0 -a:ε-> 1 -ε:x-> 2 gains the arc 0 -a:x-> 2 and loses the ε-arc. That is one new arc however many
 * leave state 2, where `removeEpsilons` copies the arcs that come after.
 */
export function foldEpsilons(fst: PackedFst, which: 'all' | 'writing'): PackedFst {
  const { semiring, firstArc, input, output, weight, next } = fst;
  const isFolded = (arc: number): boolean =>
    input[arc] === EPSILON && (which === 'all' || output[arc] !== EPSILON);
  const folds = new Uint8Array(fst.numStates);
  for (let state = 0; state < fst.numStates; state++) {
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) folds[state] |= +isFolded(arc);
  }

  /** The states that folded arcs lead to, the first being `state` itself. */
  const closure = (state: number, written: number, total: number): [number, number, number][] => {
    const reached: [number, number, number][] = [[state, written, total]];
    for (const [from, before, soFar] of reached) {
      for (let arc = firstArc[from]; arc < firstArc[from + 1]; arc++) {
        if (isFolded(arc))
          reached.push([next[arc], before || output[arc], semiring.times(soFar, weight[arc])]);
      }
    }
    return reached;
  };
  const addArcs = (state: number, before: number, into: ImplicitArcs): void => {
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      if (isFolded(arc)) continue;
      const own = semiring.times(before, weight[arc]);
      if (!folds[next[arc]]) into.add(input[arc], output[arc], own, next[arc], 0);
      else
        for (const [to, written, total] of closure(next[arc], output[arc], own))
          into.add(input[arc], written, total, to, 0);
    }
  };
  // No arc comes before the start, so a new one, tagged 1, takes the arcs of the states that it leads to.
  const opening = closure(fst.start, EPSILON, semiring.one);
  return trim(
    explore({
      semiring,
      start: { base: fst.start, tag: folds[fst.start] },
      sizeHint: 2 * fst.numArcs + 1,
      basesHint: fst.numStates,
      final: (state, isOpening) =>
        isOpening
          ? opening.reduce(
              (sum, [to, , total]) => semiring.plus(sum, semiring.times(total, fst.final(to))),
              semiring.zero,
            )
          : fst.final(state),
      expand(state, isOpening, into) {
        if (!isOpening) addArcs(state, semiring.one, into);
        else for (const [to, , total] of opening) addArcs(to, total, into);
      },
    }),
  );
}
