// The passes of `addSelfLoops`, in their order. They find which loops follow the arcs into each state.
import type { SharedFst } from '../fst/shared-fst.js';
import { allocate, IntList } from '../support/arrays.js';
import { type Mailbag, Outbox } from '../support/mail.js';
import { PairMap } from '../support/pair-map.js';
import { rangeWork } from '../support/ranges.js';
import { sortByGroup } from '../support/sort.js';
import { NO_LOOP } from './looped-graph.js';

interface Entering {
  loopless: SharedFst;
  loopAfter: Int32Array;
  /** For each state, the loop of some arc into it. Most states are entered with no other. */
  oneLoop: Int32Array;
}

/** Threads overwrite each other here. Any of their values will do, since the next pass finds the rest. */
export const NOTE_A_LOOP = rangeWork(
  'note a loop',
  ({ loopless: { firstArc, input, next }, loopAfter, oneLoop }: Entering) =>
    (begin, end) => {
      for (let arc = firstArc[begin], last = firstArc[end]; arc < last; arc++)
        oneLoop[next[arc]] = loopAfter[input[arc]];
    },
);

/** Sends a state and a loop to the state's range, for each arc that enters it with another loop than the one noted. */
export const FIND_OTHER_LOOPS = rangeWork(
  'find other loops',
  ({ loopless: { firstArc, input, next, start }, loopAfter, oneLoop }: Entering, _, ranges) => {
    const outbox = new Outbox(ranges.count);
    const send = (state: number, loop: number): void => {
      const letter = outbox.open(Math.floor(state / ranges.length));
      letter.push(state);
      letter.push(loop);
      outbox.close();
    };
    const others = new IntList();
    return (begin, end): Mailbag => {
      if (begin === 0 && oneLoop[start] !== NO_LOOP) send(start, NO_LOOP);
      others.resize(firstArc[end] - firstArc[begin] + 1);
      const arcs = others.values;
      let count = 0;
      // This scan does not branch on what it reads, so its cache misses overlap.
      for (let arc = firstArc[begin], last = firstArc[end]; arc < last; arc++) {
        arcs[count] = arc;
        count += +(oneLoop[next[arc]] !== loopAfter[input[arc]]);
      }
      for (let i = 0; i < count; i++) send(next[arcs[i]], loopAfter[input[arcs[i]]]);
      return outbox.seal((length) => allocate(Int32Array, length, true));
    };
  },
);

/** The states of a range that are split: for each in order, the state, how many parts it has, and their loops. */
type Splits = Int32Array;

export const COUNT_PARTS = rangeWork(
  'count parts',
  ({ loopless: { firstArc }, oneLoop, bags }: Entering & { bags: Mailbag[] }) =>
    (begin, end, range): { splits: Splits; numParts: number; numArcs: number } => {
      let numParts = end - begin;
      let numArcs = firstArc[end] - firstArc[begin];
      for (let state = begin; state < end; state++) numArcs += +(oneLoop[state] !== NO_LOOP);

      const { states, loops } = distinctPairs(bags, range, begin, oneLoop);
      const order = sortByGroup(states, end - begin, loops);
      const splits = new IntList();
      for (let first = 0, last = 0; first < order.length; first = last) {
        while (last < order.length && states[order[last]] === states[order[first]]) last++;
        const state = begin + states[order[first]];
        const degree = firstArc[state + 1] - firstArc[state];
        const isEnteredLoopless = loops[order[first]] === NO_LOOP;
        const numLooped = last - first - +isEnteredLoopless;
        // With ε-arcs, the parts take one arc each and the state keeps its own.
        const isCopied = degree * (last - first) <= degree + numLooped;
        const addsLoopless = !isCopied && !isEnteredLoopless;
        splits.push(state);
        splits.push(last - first + +addsLoopless);
        if (addsLoopless) splits.push(NO_LOOP);
        for (let i = first; i < last; i++) splits.push(loops[order[i]]);
        numParts += last - first + +addsLoopless - 1;
        numArcs +=
          numLooped - +(oneLoop[state] !== NO_LOOP) + (isCopied ? degree * (last - first - 1) : numLooped);
      }
      const shared = allocate(Int32Array, splits.length, true);
      shared.set(splits.view());
      return { splits: shared, numParts, numArcs };
    },
);

/** Every loop of each state that a range was sent. States count from `begin`. */
function distinctPairs(
  bags: Mailbag[],
  range: number,
  begin: number,
  oneLoop: Int32Array,
): { states: Int32Array; loops: Int32Array } {
  const seen = new PairMap(bags.reduce((sum, bag) => sum + bag[range + 1] - bag[range], 0) / 2);
  const [states, loops] = [new IntList(), new IntList()];
  const isNew = (state: number, loop: number): boolean => {
    if (seen.intern(state, loop) < states.length) return false;
    states.push(state - begin);
    loops.push(loop);
    return true;
  };
  for (const bag of bags) {
    for (let at = bag[range]; at < bag[range + 1]; at += 2)
      if (isNew(bag[at], bag[at + 1])) isNew(bag[at], oneLoop[bag[at]]);
  }
  return { states: states.view(), loops: loops.view() };
}

interface Numbering {
  /** Holds each state's one loop, and gets the number of its first part. */
  perState: Int32Array;
  splits: Splits[];
  /** For each range. */
  firstParts: number[];
  loopOf: Int32Array;
}

export const NUMBER_PARTS = rangeWork(
  'number parts',
  ({ perState, splits, firstParts, loopOf }: Numbering) =>
    (begin, end, range) => {
      const own = splits[range];
      for (let state = begin, part = firstParts[range], at = 0; state < end; state++) {
        const loop = perState[state];
        perState[state] = part;
        if (at === own.length || own[at] !== state) {
          loopOf[part++] = loop;
          continue;
        }
        const last = at + 2 + own[at + 1];
        for (at += 2; at < last; at++) loopOf[part++] = own[at];
      }
    },
);
