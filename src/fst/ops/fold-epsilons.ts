import { allocate } from '../../support/arrays.js';
import type { Team } from '../../threads/team.js';
import { EPSILON } from '../fst.js';
import type { ImplicitArcs, ImplicitFst } from '../implicit-fst.js';
import type { PackedFst } from '../packed-fst.js';
import type { Semiring } from '../semiring.js';
import { attach, type SharedFst, share } from '../shared-fst.js';
import { inBulk } from './parallel/bulk-fst.js';
import { exploration, exploreInParallel } from './parallel/explore.js';
import { trimExploredInPlace } from './parallel/trim.js';
import { cutByArcs } from './parallel/units.js';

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
export async function foldEpsilons(team: Team, fst: PackedFst, which: 'all' | 'writing'): Promise<PackedFst> {
  const input = { fst: share(fst), which, folds: statesThatFold(fst, which) };
  const folded = await exploreInParallel(team, FOLD_EPSILONS, input, cutByArcs(fst, team.grain));
  return trimExploredInPlace(team, folded as PackedFst);
}

interface Folding {
  fst: SharedFst;
  which: 'all' | 'writing';
  /** Flags the states that have a folded arc. */
  folds: Uint8Array;
}

export const FOLD_EPSILONS = exploration('fold ε-arcs', (input: Folding) => inBulk(new FoldedFst(input)));

/** Whether an arc is joined to those before it. An ε:ε arc is if a folded arc follows, or it would inherit an output. */
function isFolded(
  { input, output, next }: PackedFst,
  which: Folding['which'],
  folds: Uint8Array,
  arc: number,
): boolean {
  return input[arc] === EPSILON && (which === 'all' || output[arc] !== EPSILON || folds[next[arc]] === 1);
}

function statesThatFold(fst: PackedFst, which: Folding['which']): Uint8Array {
  const folds = allocate(Uint8Array, fst.numStates, true);
  for (let hasChanged = true; hasChanged; ) {
    hasChanged = false;
    for (let state = fst.numStates - 1; state >= 0; state--) {
      for (let arc = fst.firstArc[state]; arc < fst.firstArc[state + 1] && !folds[state]; arc++) {
        if (!isFolded(fst, which, folds, arc)) continue;
        folds[state] = 1;
        hasChanged = true;
      }
    }
  }
  return folds;
}

/** A state that folded arcs lead to, with what they write and weigh. */
type Reached = [state: number, written: number, total: number];

/** No arc precedes the start to absorb its ε-arcs, so a new start, tagged 1, takes the arcs of the states they reach. */
class FoldedFst implements ImplicitFst {
  readonly semiring: Semiring;
  readonly start: ImplicitFst['start'];
  readonly sizeHint: number;
  readonly basesHint: number;
  private readonly fst: PackedFst;
  private readonly opening: Reached[];

  constructor(private readonly folding: Folding) {
    const fst = attach(folding.fst);
    this.fst = fst;
    this.semiring = fst.semiring;
    this.start = { base: fst.start, tag: folding.folds[fst.start] };
    this.sizeHint = 2 * fst.numArcs + 1;
    this.basesHint = fst.numStates;
    this.opening = this.closure(fst.start, EPSILON, fst.semiring.one);
  }

  final(state: number, isOpening: number): number {
    const { fst, semiring } = this;
    if (!isOpening) return fst.final(state);
    return this.opening.reduce(
      (sum, [to, , total]) => semiring.plus(sum, semiring.times(total, fst.final(to))),
      semiring.zero,
    );
  }

  expand(state: number, isOpening: number, into: ImplicitArcs): void {
    if (!isOpening) this.addArcs(state, this.semiring.one, into);
    else for (const [to, , total] of this.opening) this.addArcs(to, total, into);
  }

  private addArcs(state: number, before: number, into: ImplicitArcs): void {
    const { firstArc, input, output, weight, next } = this.fst;
    const { which, folds } = this.folding;
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      if (isFolded(this.fst, which, folds, arc)) continue;
      const own = this.semiring.times(before, weight[arc]);
      if (!folds[next[arc]]) into.add(input[arc], output[arc], own, next[arc], 0);
      else
        for (const [to, written, total] of this.closure(next[arc], output[arc], own))
          into.add(input[arc], written, total, to, 0);
    }
  }

  /** The states that folded arcs lead to from `state`, beginning with `state` itself. */
  private closure(state: number, written: number, total: number): Reached[] {
    const { firstArc, output, weight, next } = this.fst;
    const { which, folds } = this.folding;
    const reached: Reached[] = [[state, written, total]];
    for (const [from, before, soFar] of reached) {
      for (let arc = firstArc[from]; arc < firstArc[from + 1]; arc++) {
        if (isFolded(this.fst, which, folds, arc))
          reached.push([next[arc], before || output[arc], this.semiring.times(soFar, weight[arc])]);
      }
    }
    return reached;
  }
}
