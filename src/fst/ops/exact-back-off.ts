import { PairMap } from '../../support/pair-map.js';
import { FstBuilder } from '../builder.js';
import { EPSILON, NO_ARC, NO_STATE } from '../fst.js';
import { findArc, type PackedFst } from '../packed-fst.js';
import { arcSort } from './arc-sort.js';
import { markEnd } from './mark-end.js';
import { trim } from './trim.js';

// A state's children are the states that back off to it. A child is barred from a label if backing off and then reading
// it could undercut the exact cost. The state is then split into pieces, each with a stretch of its arcs, and the
// child's one back-off arc gives way to a tail: back-off arcs to the pieces that it may enter, and copies of other arcs.

/** A range of the arcs of a state that is being split: a leaf, or the two stretches that it is cut into. */
interface Stretch {
  begin: number;
  end: number;
  halves?: [Stretch, Stretch];
}

/** An arc, by its place among those of the state being split, and a child that is barred from it. */
type Bar = [place: number, child: number];

/** While states are split, a final weight is an arc with this label. */
const END = 2 ** 31 - 1;

/**
 * What splitting a state costs, in copied arcs. The unigram state, the lowest, is entered after any phone, so in a
 * triphone graph each piece of it is made hundreds of times. Chosen for the sizes of the English graphs.
 */
const STATE_COSTS = { lowest: 2000, others: 3 };

/** A back-off arc's cost, in copied arcs. A copy is dearer: it brings its word's first phones into the graph. */
const BACK_OFF_COST = 0.3;
/** Costs are 32-bit floats, and a path that is cheaper by less than this may only have been rounded so. */
const ROUNDING = 1e-5;

/**
 * Returns an automaton whose best path for each string costs what exact back-off gives, though its back-off arcs are
 * ordinary ones. This is the offline construction of Allauzen, Mohri and Roark, "Generalized Algorithms for
 * Constructing Statistical Language Models": states are split until no invalid path can undercut a valid one. The pieces
 * are chosen by `splitTree`, in the place of their greedy partition. A state may get several back-off arcs.
 *
 * Requires the automaton of an n-gram model, whose back-off arcs read `backOff`. A few look-ups for each arc, and
 * O(log E) new arcs for each that is undercut.
 */
export function exactBackOff(G: PackedFst, backOff: number): PackedFst {
  const marked = new BackOffModel(arcSort(markEnd(G, END, EPSILON), 'input'), backOff);
  const barred = findUndercuts(marked);
  if (barred.length === 0) return G;
  const model = new BackOffModel(withOwnArcs(marked, barred), backOff);
  return new Splitting(model, backOff, barred).run();
}

/** Gives each barred child an arc of its own for the label, with the cost that exact back-off gives it. */
function withOwnArcs(model: BackOffModel, barred: [number, number][]): PackedFst {
  const { fst } = model;
  const { firstArc, input, output, weight, next } = fst;
  const builder = new FstBuilder(fst.semiring, fst.numArcs);
  builder.start = fst.start;
  for (let state = 0; state < fst.numStates; state++) {
    builder.addState();
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++)
      builder.addArc(state, input[arc], output[arc], weight[arc], next[arc]);
  }
  for (const [state, label] of barred) {
    const { arc, cost } = model.exact(state, label) as { arc: number; cost: number };
    if (model.arcOf(state, label) === NO_ARC) builder.addArc(state, label, output[arc], cost, next[arc]);
  }
  return arcSort(builder.build(), 'input');
}

class Splitting {
  private readonly builder: FstBuilder;
  /** For each state, the arcs of it that a child is barred from, with that child. */
  private readonly barsAt = new Map<number, Bar[]>();
  /** For each barred child, the state that holds its tail: the child itself, or a new piece if the child is split too. */
  private readonly tailOf = new Map<number, number>();

  constructor(
    private readonly model: BackOffModel,
    private readonly backOff: number,
    barred: [number, number][],
  ) {
    const { fst } = model;
    this.builder = new FstBuilder(fst.semiring, 2 * fst.numArcs);
    this.builder.start = fst.start;
    for (let state = 0; state < fst.numStates; state++) this.builder.addState();
    for (const [child, label] of barred) {
      const state = model.below(child);
      if (!this.barsAt.has(state)) this.barsAt.set(state, []);
      this.barsAt.get(state)?.push([model.arcOf(state, label), child]);
      this.tailOf.set(child, child);
    }
    for (const child of this.tailOf.keys())
      if (this.barsAt.has(child)) this.tailOf.set(child, this.addPiece(child));
  }

  run(): PackedFst {
    const { fst, backOffArc } = this.model;
    for (let state = 0; state < fst.numStates; state++) {
      const arcs = Array.from({ length: fst.outDegree(state) }, (_, i) => fst.firstArc[state] + i);
      const own = arcs.filter((arc) => arc !== backOffArc[state]);
      if (this.barsAt.has(state)) this.split(state, own);
      else for (const arc of own) this.copy(arc, state);
      if (backOffArc[state] !== NO_ARC && !this.tailOf.has(state)) this.copy(backOffArc[state], state);
    }
    return trim(this.builder.build());
  }

  /** Deals a state's arcs out to its pieces, and writes the tails of the children that are barred from some. */
  private split(state: number, own: number[]): void {
    const { model } = this;
    const { input, weight } = model.fst;
    const bars = (this.barsAt.get(state) as Bar[]).sort(([a], [b]) => a - b);
    const placeOf = new Map([...new Set(bars.map(([arc]) => arc))].map((arc, place) => [arc, place]));
    // The arcs that no child is barred from come last, as one stretch.
    const arcs = [...placeOf.keys(), ...own.filter((arc) => !placeOf.has(arc))];
    const placesOf = new Map<number, number[]>(bars.map(([, child]) => [child, []]));
    for (const bar of bars) {
      bar[0] = placeOf.get(bar[0]) as number;
      placesOf.get(bar[1])?.push(bar[0]);
    }
    const stateCost = STATE_COSTS[model.below(state) === NO_STATE ? 'lowest' : 'others'];
    const contested = splitTree(placeOf.size, bars, stateCost);
    const free = { begin: placeOf.size, end: arcs.length };
    const isWorthCutting = contested.halves || placesOf.size * (free.end - free.begin) > stateCost;
    const whole: Stretch = {
      begin: 0,
      end: arcs.length,
      halves: isWorthCutting ? [contested, free] : undefined,
    };

    const pieceOf = new Map<Stretch, number>();
    const addPieces = (stretch: Stretch, piece: number): void => {
      pieceOf.set(stretch, piece);
      for (const half of stretch.halves ?? []) addPieces(half, this.addPiece(piece));
      if (!stretch.halves) for (const arc of arcs.slice(stretch.begin, stretch.end)) this.copy(arc, piece);
    };
    addPieces(whole, state);

    for (const [child, places] of placesOf) {
      const [tail, cost] = [this.tailOf.get(child) as number, weight[model.backOffArc[child]]];
      const cover = (stretch: Stretch, around: number[]): void => {
        const within = around.filter((place) => place >= stretch.begin && place < stretch.end);
        if (within.length === 0) this.addBackOff(tail, cost, pieceOf.get(stretch) as number);
        else if (stretch.halves) for (const half of stretch.halves) cover(half, within);
        else
          for (const arc of arcs.slice(stretch.begin, stretch.end))
            if (model.arcOf(child, input[arc]) === NO_ARC) this.copy(arc, tail, cost);
      };
      cover(whole, places);
      if (this.tailOf.has(state)) this.addBackOff(tail, cost, this.tailOf.get(state) as number);
      else if (model.below(state) !== NO_STATE) this.copy(model.backOffArc[state], tail, cost);
    }
  }

  private addPiece(from: number): number {
    const piece = this.builder.addState();
    this.addBackOff(from, 0, piece);
    return piece;
  }

  private addBackOff(from: number, cost: number, to: number): void {
    this.builder.addArc(from, this.backOff, EPSILON, cost, to);
  }

  private copy(arc: number, from: number, cost = 0): void {
    const { input, output, weight, next } = this.model.fst;
    if (input[arc] === END) this.builder.setFinal(from, cost + weight[arc]);
    else this.builder.addArc(from, input[arc], output[arc], cost + weight[arc], next[arc]);
  }
}

/** A back-off automaton, sorted by input, whose final weights have been made arcs. */
class BackOffModel {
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
    return findArc(this.fst, state, label);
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

  /** The handicap of a state against the one that it backs off to. The recursion ends, since histories only lengthen. */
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
function findUndercuts(model: BackOffModel): [state: number, label: number][] {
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

/**
 * Cuts the places `[0, size)` into a tree with the fewest arcs, as far as halving finds it. A child backs off to each
 * largest stretch in which it has no bar, and gets copies of the other arcs of a leaf in which it has one. So a cut costs
 * `stateCost` arcs for its states, and saves copies. `bars` must be in order of place, and cover every place.
 *
 * With six arcs, and children barred from a and from e:
 *
 *     [a b c d e f]        the first child gets a copy of b, and backs off to [c d e f]
 *     [a b] [c d e f]      the second gets one of f, and backs off to [a b] and [c d]
 *           [c d] [e f]
 *
 * O(B log B) for B bars.
 */
export function splitTree(size: number, bars: Bar[], stateCost: number): Stretch {
  type Plan = { stretch: Stretch; cost: number; children: number };
  const plan = (begin: number, end: number, own: Bar[]): Plan => {
    const children = new Set(own.map(([, child]) => child)).size;
    const leaf = { stretch: { begin, end }, cost: children * (end - begin) - own.length, children };
    if (leaf.cost <= stateCost) return leaf;
    // Halving the bars, and not the places, leaves the arcs that many are barred from near the top.
    const middle = Math.max(own[own.length >> 1][0], begin + 1);
    const cut = own.findIndex(([place]) => place >= middle);
    const [left, right] = [plan(begin, middle, own.slice(0, cut)), plan(middle, end, own.slice(cut))];
    const numBackOffs = 2 * children - left.children - right.children;
    const cost = stateCost + BACK_OFF_COST * numBackOffs + left.cost + right.cost;
    return cost < leaf.cost
      ? { stretch: { begin, end, halves: [left.stretch, right.stretch] }, cost, children }
      : leaf;
  };
  return plan(0, size, bars).stretch;
}
