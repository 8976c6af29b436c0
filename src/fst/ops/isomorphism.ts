import { IntList, lowerBound } from '../../support/arrays.js';
import { LimitError } from '../../support/errors.js';
import { type Fst, NO_ARC, NO_STATE } from '../fst.js';
import { materialize } from '../on-demand.js';
import type { PackedFst } from '../packed-fst.js';
import { DEFAULT_DELTA, isNear } from '../quantizer.js';
import { commonSemiring } from '../semiring.js';
import { arcSort } from './arc-sort.js';

/** Whether two machines have the same states and arcs in the same order, with weights within `delta`. O(V + E). */
export function areEqual(a: PackedFst, b: PackedFst, delta: number = DEFAULT_DELTA): boolean {
  const semiring = commonSemiring([a, b]);
  return (
    a.start === b.start &&
    a.numStates === b.numStates &&
    (['firstArc', 'input', 'output', 'next'] as const).every((column) =>
      a[column].every((value, at) => value === b[column][at]),
    ) &&
    (['weight', 'finalWeight'] as const).every((column) =>
      a[column].every((value, at) => isNear(semiring, value, b[column][at], delta)),
    )
  );
}

/** This much backtracking takes about a second. More would decide more pairs of machines, and give up later. */
const MAX_RETREATS = 2_000_000;

/**
 * Returns whether the two machines, as far as their starts reach, differ only in the order of states and arcs, with
 * weights within `delta`.
 *
 * Requires machines of one semiring. It throws a `LimitError` if too many arcs look alike for it to tell.
 *
 * Cost: O(E log D) if no state has two arcs alike. Otherwise it backtracks, for exponential time at worst.
 *
 * @example
 * const [one, two] = [linearAcceptor([1]), linearAcceptor([2])];
 * areIsomorphic(union(one, two), union(two, one)); // => true
 */
export function areIsomorphic(first: Fst, second: Fst, delta: number = DEFAULT_DELTA): boolean {
  const [a, b] = [first, second].map((fst) => arcSort(materialize(fst), 'input'));
  const pairing = new Pairing(a, b, delta);
  if (a.start === NO_STATE || b.start === NO_STATE) return a.start === b.start;
  if (!pairing.canPair(a.start, b.start)) return false;
  pairing.pair(a.start, b.start);

  const steps = depthFirstArcs(a);
  let retreats = 0;
  for (let at = 0; at < steps.length; ) {
    if (pairing.advance(steps.values[at], steps.values[at + 1])) at += 2;
    else if (at === 0) return false;
    else if (++retreats <= MAX_RETREATS) at -= 2;
    else
      throw new LimitError({ cause: 'too many arcs look alike to tell whether the machines are isomorphic' });
  }
  return true;
}

/**
 * Pairs of a state and one of its arcs, for all that the start reaches. Depth-first order exposes a wrong guess early.
 */
function depthFirstArcs({ start, firstArc, next, numStates }: PackedFst): IntList {
  const steps = new IntList();
  const isSeen = new Uint8Array(numStates);
  const nextArc = firstArc.slice();
  isSeen[start] = 1;
  for (const path = [start]; path.length > 0; ) {
    const state = path[path.length - 1];
    const arc = nextArc[state]++;
    if (arc === firstArc[state + 1]) {
      path.pop();
      continue;
    }
    steps.push(state);
    steps.push(arc);
    if (!isSeen[next[arc]]) path.push(next[arc]);
    isSeen[next[arc]] = 1;
  }
  return steps;
}

/** A partial one-to-one map from the states and arcs of `a` to those of `b`. */
class Pairing {
  private readonly stateImage: Int32Array;
  private readonly arcImage: Int32Array;
  /** How many paired arcs enter each state of `b`. It is free again when the last is taken back. */
  private readonly uses: Int32Array;
  private readonly isArcTaken: Uint8Array;
  private readonly isNear: (one: number, other: number) => boolean;

  constructor(
    private readonly a: PackedFst,
    private readonly b: PackedFst,
    delta: number,
  ) {
    const semiring = commonSemiring([a, b]);
    this.isNear = (one, other) => isNear(semiring, one, other, delta);
    this.stateImage = new Int32Array(a.numStates).fill(NO_STATE);
    this.arcImage = new Int32Array(a.numArcs).fill(NO_ARC);
    this.uses = new Int32Array(b.numStates);
    this.isArcTaken = new Uint8Array(b.numArcs);
  }

  canPair(state: number, image: number): boolean {
    const { a, b } = this;
    if (this.stateImage[state] !== NO_STATE) return this.stateImage[state] === image;
    return (
      this.uses[image] === 0 &&
      a.outDegree(state) === b.outDegree(image) &&
      this.isNear(a.final(state), b.final(image))
    );
  }

  pair(state: number, image: number): void {
    this.stateImage[state] = image;
    this.uses[image]++;
  }

  /** Gives an arc of `state` the next image that fits, after the one it has. Returns false if none is left. */
  advance(state: number, arc: number): boolean {
    const { a, b, arcImage, isArcTaken } = this;
    const [begin, end] = [b.firstArc[this.stateImage[state]], b.firstArc[this.stateImage[state] + 1]];
    let image = arcImage[arc];
    if (image === NO_ARC) {
      const alike = lowerBound(b.input, begin, end, a.input[arc]);
      image = lowerBound(b.output, alike, lowerBound(b.input, alike, end, a.input[arc] + 1), a.output[arc]);
    } else {
      if (--this.uses[b.next[image]] === 0) this.stateImage[a.next[arc]] = NO_STATE;
      isArcTaken[image++] = 0;
    }
    for (; image < end && b.input[image] === a.input[arc] && b.output[image] === a.output[arc]; image++) {
      if (isArcTaken[image] || !this.isNear(a.weight[arc], b.weight[image])) continue;
      if (!this.canPair(a.next[arc], b.next[image])) continue;
      this.pair(a.next[arc], b.next[image]);
      arcImage[arc] = image;
      isArcTaken[image] = 1;
      return true;
    }
    arcImage[arc] = NO_ARC;
    return false;
  }
}
