import { asWords, IntList } from '../../../support/arrays.js';
import { RankedSet } from '../../../support/ranked-set.js';
import { inSlices } from '../../../support/scratch.js';
import { mapRanges, rangesOf, rangeWork } from '../../../threads/ranges.js';
import type { Team } from '../../../threads/team.js';
import { NO_STATE } from '../../fst.js';
import type { PackedFst } from '../../packed-fst.js';
import { attach, type SharedFst } from '../../shared-fst.js';

/** Changes to a few of a machine's states. They may not add to its arcs in all. */
export interface Edits {
  /** The states to drop, in rising order. */
  removed: Int32Array;
  /** For each of `removed`, the state that its incoming arcs enter instead. It must stay. Without this, none may be entered. */
  standIns?: Int32Array;
  /** States that get new arcs, in rising order. The nth takes those of state `n` of `arcs`. */
  rewritten?: { states: Int32Array; arcs: SharedFst };
}

/**
 * Makes the edits and closes up the gaps, keeping the states' order. The result takes over the columns of `fst`, so
 * this needs next to no memory. O(V + E).
 */
export async function editInPlace(team: Team, fst: SharedFst, edits: Edits): Promise<PackedFst> {
  if (edits.removed.length === 0 && !edits.rewritten?.states.length) return attach(fst);
  const numStates = fst.finalWeight.length - edits.removed.length;
  const { moves, numArcs } = planMoves(fst, edits);
  const isWorthThreads = numArcs > team.grain;
  const numParts = ARC_COLUMNS.length + 1;
  const parts = {
    size: numParts,
    count: isWorthThreads ? numParts : 1,
    length: isWorthThreads ? 1 : numParts,
  };
  await mapRanges(team, CLOSE_GAPS, { fst, edits, moves }, parts);

  const removed = RankedSet.wordsOf(edits.removed, fst.finalWeight.length);
  const renaming = { next: fst.next, removed, standIns: edits.standIns };
  await mapRanges(team, RENAME_TARGETS, renaming, rangesOf(numArcs, team));
  const [input, output, next] = [fst.input, fst.output, fst.next].map((column) =>
    column.subarray(0, numArcs),
  );
  return attach({
    isLog: fst.isLog,
    start: fst.start === NO_STATE ? NO_STATE : newNumber(fst.start, new RankedSet(removed), edits.standIns),
    finalWeight: fst.finalWeight.subarray(0, numStates),
    firstArc: fst.firstArc.subarray(0, numStates + 1),
    input,
    output,
    weight: fst.weight.subarray(0, numArcs),
    next,
  });
}

const ARC_COLUMNS = ['input', 'output', 'weight', 'next'] as const;

/** Triples of where a run of arcs is, where it goes, and its length. */
interface Moves {
  /** The runs between edited states. */
  kept: Int32Array;
  /** The new arcs, which come from `rewritten.arcs`. */
  added: Int32Array;
}

function planMoves({ firstArc, next }: SharedFst, edits: Edits): { moves: Moves; numArcs: number } {
  const numRewritten = edits.rewritten?.states.length ?? 0;
  const kept = new IntList(3 * (edits.removed.length + numRewritten + 1));
  const added = new IntList(3 * numRewritten);
  let [from, to] = [0, 0];
  const move = (list: IntList, begin: number, end: number): void => {
    list.push(begin);
    list.push(to);
    list.push(end - begin);
    to += end - begin;
  };
  forEachEdit(edits, (state, newBegin, newEnd) => {
    move(kept, from, firstArc[state]);
    if (newEnd > newBegin) move(added, newBegin, newEnd);
    from = firstArc[state + 1];
  });
  move(kept, from, next.length);
  return { moves: { kept: kept.view(), added: added.view() }, numArcs: to };
}

/** Visits the edited states in order, each with the range of its new arcs. A removed state's is `[-1, -1)`. */
function forEachEdit(
  { removed, rewritten }: Edits,
  visit: (state: number, newBegin: number, newEnd: number) => void,
): void {
  const states = rewritten?.states ?? new Int32Array(0);
  const firstArc = rewritten?.arcs.firstArc ?? states;
  for (let i = 0, j = 0; i < removed.length || j < states.length; ) {
    if (j === states.length || (i < removed.length && removed[i] <= states[j])) {
      if (j < states.length && removed[i] === states[j]) j++;
      visit(removed[i++], -1, -1);
    } else {
      visit(states[j], firstArc[j], firstArc[j + 1]);
      j++;
    }
  }
}

/** A run may move onto another's old place, so a column cannot be split. Each is one part, and the states one more. */
export const CLOSE_GAPS = rangeWork(
  'close gaps',
  ({ fst, edits, moves }: { fst: SharedFst; edits: Edits; moves: Moves }) =>
    (begin, end) => {
      for (let part = begin; part < end; part++) {
        const name = ARC_COLUMNS[part];
        if (name) moveArcs(asWords(fst[name]), asWords((edits.rewritten?.arcs ?? fst)[name]), moves);
        else moveStates(fst, edits);
      }
    },
);

/** Runs that move down go first to last, and those that move up last to first, so none lands on one that is yet to move. */
function moveArcs(column: Int32Array, newArcs: Int32Array, { kept, added }: Moves): void {
  const move = (at: number): Int32Array => column.copyWithin(kept[at + 1], kept[at], kept[at] + kept[at + 2]);
  for (let at = 0; at < kept.length; at += 3) if (kept[at + 1] < kept[at]) move(at);
  for (let at = kept.length - 3; at >= 0; at -= 3) if (kept[at + 1] > kept[at]) move(at);
  for (let at = 0; at < added.length; at += 3)
    for (let i = 0; i < added[at + 2]; i++) column[added[at + 1] + i] = newArcs[added[at] + i];
}

function moveStates({ firstArc, finalWeight }: SharedFst, edits: Edits): void {
  let [from, to, shift] = [0, 0, 0];
  const keepUpTo = (end: number): void => {
    const distance = from - to;
    for (let state = from, by = shift; state < end; state++) {
      firstArc[state - distance] = firstArc[state] + by;
      finalWeight[state - distance] = finalWeight[state];
    }
    to += end - from;
    from = end;
  };
  forEachEdit(edits, (state, newBegin, newEnd) => {
    const oldDegree = firstArc[state + 1] - firstArc[state];
    keepUpTo(newBegin < 0 ? state : state + 1);
    from = state + 1;
    shift += newEnd - newBegin - oldDegree;
  });
  keepUpTo(finalWeight.length);
  firstArc[to] = firstArc[from] + shift;
}

export const RENAME_TARGETS = rangeWork(
  'rename targets',
  ({ next, removed, standIns }: { next: Int32Array; removed: Int32Array; standIns?: Int32Array }) => {
    const set = new RankedSet(removed);
    return inSlices((begin, end) => {
      for (let arc = begin; arc < end; arc++) next[arc] = newNumber(next[arc], set, standIns);
    });
  },
);

function newNumber(state: number, removed: RankedSet, standIns: Int32Array | undefined): number {
  const kept = removed.has(state) ? (standIns as Int32Array)[removed.numBelow(state)] : state;
  return kept - removed.numBelow(kept);
}
