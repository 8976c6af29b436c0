import type { Arcs } from '../../arcs.js';
import { EPSILON } from '../../fst.js';
import type { ImplicitArcs } from '../../implicit-fst.js';
import type { PackedFst } from '../../packed-fst.js';
import { ensureSorted } from '../arc-sort.js';
import { Composition } from './composition.js';
import { BLOCKED, type Filter, type FilterFactory, type Move, StatePairs } from './filters/filter.js';
import { matcherFor } from './matcher.js';

/** A composition that asks a filter about each step. A state's tag numbers the pair of its left and filter states. */
export class FilteredComposition extends Composition {
  private readonly filter: Filter;
  private readonly tags = new StatePairs();
  private readonly leftMove = newMove();
  private readonly rightMove = newMove();
  private leftState = 0;
  private rightState = 0;
  private filterState = 0;

  constructor(left: PackedFst, right: PackedFst, makeFilter: FilterFactory) {
    super(matcherFor(left), ensureSorted(right, 'input'));
    this.filter = makeFilter(left, right);
    this.start &&= { base: right.start, tag: this.tags.numberOf(left.start, 0) };
  }

  override final(rightState: number, tag: number): number {
    const { semiring } = this;
    const leftState = this.tags.first.values[tag];
    const weight = semiring.times(this.left.final(leftState), this.right.final(rightState));
    if (weight === semiring.zero || !this.filter.final) return weight;
    return semiring.times(weight, this.filter.final(this.tags.second.values[tag], leftState, rightState));
  }

  override expand(rightState: number, tag: number, into: ImplicitArcs): void {
    this.leftState = this.tags.first.values[tag];
    this.rightState = rightState;
    this.filterState = this.tags.second.values[tag];
    const residual = this.filter.owedLabel?.(this.filterState) ?? EPSILON;
    this.moveLeftAlone(EPSILON, into);
    if (residual !== EPSILON) {
      this.moveLeftAlone(residual, into);
      return;
    }
    const right = this.right.arcs(rightState);
    const left = this.left.match(this.leftState, EPSILON);
    for (let arc = right.begin; arc < right.end && right.input[arc] === EPSILON; arc++) {
      this.stay(this.leftMove, this.leftState);
      this.take(this.rightMove, rightState, right, arc);
      this.offer(into);
      if (this.filter.pairsEpsilons)
        for (let other = left.begin; other < left.end; other++) this.join(left, other, right, arc, into);
    }
    this.addMatches(this.leftState, rightState, right, into);
  }

  protected override join(
    left: Arcs,
    leftArc: number,
    right: Arcs,
    rightArc: number,
    into: ImplicitArcs,
  ): void {
    this.take(this.leftMove, this.leftState, left, leftArc);
    this.take(this.rightMove, this.rightState, right, rightArc);
    this.offer(into);
  }

  private moveLeftAlone(label: number, into: ImplicitArcs): void {
    const left = this.left.match(this.leftState, label);
    for (let arc = left.begin; arc < left.end; arc++) {
      this.take(this.leftMove, this.leftState, left, arc);
      this.stay(this.rightMove, this.rightState);
      this.offer(into);
    }
  }

  /** Adds an arc for the two moves that were last set, unless the filter blocks it. */
  private offer(into: ImplicitArcs): void {
    const { leftMove: left, rightMove: right } = this;
    const filterState = this.filter.step(left, right, this.filterState);
    if (filterState === BLOCKED) return;
    const weight = this.semiring.times(left.weight, right.weight);
    into.add(left.input, right.output, weight, right.next, this.tags.numberOf(left.next, filterState));
  }

  private take(move: Move, from: number, arcs: Arcs, arc: number): void {
    move.stays = false;
    move.from = from;
    move.input = arcs.input[arc];
    move.output = arcs.output[arc];
    move.weight = arcs.weight[arc];
    move.next = arcs.next[arc];
  }

  private stay(move: Move, state: number): void {
    move.stays = true;
    move.from = move.next = state;
    move.input = move.output = EPSILON;
    move.weight = this.semiring.one;
  }
}

function newMove(): Move {
  return { stays: true, from: 0, input: EPSILON, output: EPSILON, weight: Number.NaN, next: 0 };
}
