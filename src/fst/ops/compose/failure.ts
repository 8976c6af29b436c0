import { InputError } from '../../../support/errors.js';
import type { Arcs } from '../../arcs.js';
import { EPSILON, type Fst, NO_ARC } from '../../fst.js';
import type { ImplicitArcs } from '../../implicit-fst.js';
import { findArc, type PackedFst } from '../../packed-fst.js';
import { ensureSorted } from '../arc-sort.js';
import { Composition, EITHER_MAY_MOVE, tagOf } from './composition.js';
import { matcherFor } from './matcher.js';

/**
 * A composition in which the right side's arcs that read `failure` are φ-transitions: one is taken, reading
 * nothing, only when its state cannot read the label at hand or cannot end. A state may have at most one, and they
 * must form no cycle. A state costs a search for each left arc and each failure taken.
 *
 * In an n-gram model, the state for "a" backs off to read "c" only if it has no arc for the bigram "a c". With an
 * ε-arc in place of φ, both ways would be open, and the cheaper would win.
 */
export class FailureComposition extends Composition {
  private readonly fst: PackedFst;

  constructor(
    left: Fst,
    right: PackedFst,
    private readonly failure: number,
  ) {
    const sorted = ensureSorted(right, 'input');
    super(matcherFor(left), sorted);
    this.fst = sorted;
  }

  override final(rightState: number, tag: number): number {
    const { fst, semiring } = this;
    let weight = this.left.final(tag >> 1);
    for (let state = rightState, steps = 0; weight !== semiring.zero; steps++) {
      const fallback = fst.isFinal(state) ? NO_ARC : this.fallbackFrom(state, steps);
      if (fallback === NO_ARC) return semiring.times(weight, fst.final(state));
      weight = semiring.times(weight, fst.weight[fallback]);
      state = fst.next[fallback];
    }
    return weight;
  }

  protected override addMatches(
    leftState: number,
    rightState: number,
    _right: Arcs,
    into: ImplicitArcs,
  ): void {
    const { fst, semiring } = this;
    const { input, output, weight, next, begin, end } = this.left.arcs(leftState);
    for (let arc = begin; arc < end; arc++) {
      if (output[arc] === EPSILON || output[arc] === this.failure) continue;
      const tag = tagOf(next[arc], EITHER_MAY_MOVE);
      let total = weight[arc];
      for (let state = rightState, steps = 0; ; steps++) {
        const first = findArc(fst, state, output[arc]);
        const fallback = first === NO_ARC ? this.fallbackFrom(state, steps) : NO_ARC;
        const last = first === NO_ARC ? first : fst.firstArc[state + 1];
        for (let match = first; match < last && fst.input[match] === output[arc]; match++) {
          const product = semiring.times(total, fst.weight[match]);
          into.add(input[arc], fst.output[match], product, fst.next[match], tag);
        }
        if (fallback === NO_ARC) break;
        total = semiring.times(total, fst.weight[fallback]);
        state = fst.next[fallback];
      }
    }
  }

  private fallbackFrom(state: number, stepsSoFar: number): number {
    const { fst } = this;
    const arc = findArc(fst, state, this.failure);
    if (arc !== NO_ARC && arc + 1 < fst.firstArc[state + 1] && fst.input[arc + 1] === this.failure) {
      throw new InputError({ cause: `state ${state} has more than one failure transition` });
    }
    if (stepsSoFar > fst.numStates)
      throw new InputError({ cause: `the failure transitions from state ${state} go round in a cycle` });
    return arc;
  }
}
