import { FstBuilder } from '../builder.js';
import { EPSILON, NO_STATE } from '../fst.js';
import type { PackedFst } from '../packed-fst.js';
import { arcSort } from './arc-sort.js';
import { markEnd } from './mark-end.js';
import { type Bar, type Stretch, splitTree } from './split-tree.js';
import { trim } from './trim.js';
import { BackOffModel, findUndercuts, NO_ARC } from './undercuts.js';

/** While states are split, a final weight is an arc with this label. */
const END = 2 ** 31 - 1;

/**
 * What a cut is worth in copied arcs. The state that all others back off to is entered after any phone, so in a
 * triphone graph each piece of it is made hundreds of times. Chosen for the sizes of the English graphs.
 */
const STATE_COSTS = { lowest: 2000, others: 3 };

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

/** A state that is barred from a label below it must have an arc of its own for that label. */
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

/** A child is a state that backs off to another. Its tail is what it has in the place of its one back-off arc. */
class Splitting {
  private readonly builder: FstBuilder;
  /** For each state, the arcs of it that a child is barred from, with that child. */
  private readonly barsAt = new Map<number, Bar[]>();
  /** For each child with a bar, the state that holds its tail. It is its own, unless its children need the tail alone. */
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
    // Those that nobody is barred from come last, as one stretch.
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
