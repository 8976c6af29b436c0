import { lowerBound } from '../../support/arrays.js';
import { PairMap } from '../../support/pair-map.js';
import { NO_STATE } from '../fst.js';
import type { PackedFst } from '../packed-fst.js';

export const NO_ARC = -1;
/** Costs are 32-bit floats, and a path that is cheaper by less than this may only have been rounded so. */
const ROUNDING = 1e-5;

/** A back-off automaton, sorted by input, whose final weights have been made arcs. */
export class BackOffModel {
  /** For each state, its back-off arc. */
  readonly backOffArc: Int32Array;
  private readonly handicaps: Float32Array;

  constructor(
    readonly fst: PackedFst,
    backOff: number,
  ) {
    this.backOffArc = new Int32Array(fst.numStates).map((_, state) => this.arcOf(state, backOff));
    this.handicaps = new Float32Array(fst.numStates).fill(Number.NaN);
  }

  arcOf(state: number, label: number): number {
    const { firstArc, input } = this.fst;
    const arc = lowerBound(input, firstArc[state], firstArc[state + 1], label);
    return arc < firstArc[state + 1] && input[arc] === label ? arc : NO_ARC;
  }

  below(state: number): number {
    return this.backOffArc[state] === NO_ARC ? NO_STATE : this.fst.next[this.backOffArc[state]];
  }

  /** The arc that exact back-off takes for a label, and its cost with that of the back-off arcs before it. */
  exact(from: number, label: number): { arc: number; cost: number } | undefined {
    for (let state = from, cost = 0; state !== NO_STATE; state = this.below(state)) {
      const arc = this.arcOf(state, label);
      if (arc !== NO_ARC) return { arc, cost: cost + this.fst.weight[arc] };
      cost += this.fst.weight[this.backOffArc[state]];
    }
    return undefined;
  }

  /** At most how much dearer any continuation is from `state` than from `shorter`, which it backs off to in time. */
  handicap(state: number, shorter: number): number {
    let total = 0;
    for (let at = state; at !== shorter; at = this.below(at)) {
      if (this.below(at) === NO_STATE) return Infinity;
      total += this.handicapOf(at);
    }
    return total;
  }

  /** The same for one step. It asks only about longer histories, so it ends. */
  private handicapOf(state: number): number {
    if (!Number.isNaN(this.handicaps[state])) return this.handicaps[state];
    const { firstArc, input, weight, next } = this.fst;
    let worst = weight[this.backOffArc[state]];
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      const other = arc === this.backOffArc[state] ? undefined : this.exact(this.below(state), input[arc]);
      if (other)
        worst = Math.max(worst, weight[arc] - other.cost + this.handicap(next[arc], next[other.arc]));
    }
    this.handicaps[state] = worst;
    return worst;
  }
}

/**
 * The pairs of a state and a label that must not be read after backing off from that state.
 *
 * A path that backs off from a state, and then reads a label which that state has, is invalid. It does harm only if it
 * can be the cheaper: by its own arcs, or later, since it has forgotten more of the history. A few look-ups for each arc.
 */
export function findUndercuts(model: BackOffModel): [state: number, label: number][] {
  const { firstArc, input, weight, next, numStates } = model.fst;
  const seen = new PairMap();
  const barred: [number, number][] = [];
  for (let state = 0; state < numStates; state++) {
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      if (arc === model.backOffArc[state]) continue;
      let lowest = state;
      for (let at = state, cost = 0; model.below(at) !== NO_STATE; ) {
        cost += weight[model.backOffArc[at]];
        at = model.below(at);
        const rival = model.arcOf(at, input[arc]);
        if (
          rival !== NO_ARC &&
          cost + weight[rival] + ROUNDING < weight[arc] + model.handicap(next[arc], next[rival])
        )
          lowest = at;
      }
      for (let at = state; at !== lowest; at = model.below(at))
        if (seen.intern(at, input[arc]) === barred.length) barred.push([at, input[arc]]);
    }
  }
  return barred;
}
