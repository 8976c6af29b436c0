// The parallel passes of `addSelfLoops`, in order. Each arc calls for a self-loop, or `NO_LOOP`, on the state that it
// enters, and a state is split into a copy for each distinct loop. Threads work on ranges of states, and tell a range
// about its states by messages.
import type { SharedFst } from '../fst/shared-fst.js';
import { IntList } from '../support/arrays.js';
import { Pages } from '../support/pages.js';
import { inSlices, ScratchList } from '../support/scratch.js';
import { type Mailbag, Outbox } from '../threads/mail.js';
import { rangeWork } from '../threads/ranges.js';
import { type LoopedGraph, NO_LOOP } from './looped-graph.js';

export interface Entering {
  loopless: SharedFst;
  loopAfter: Int32Array;
  /** For each state, the loop of some arc into it. Most states are entered with no other. */
  oneLoop: Int32Array;
}

/** Notes one loop for each state. Threads race to write it, harmlessly, since the next pass finds all the others. */
export const NOTE_A_LOOP = rangeWork(
  'note a loop',
  ({ loopless: { firstArc, input, next }, loopAfter, oneLoop }: Entering) =>
    inSlices((begin, end) => {
      for (let arc = firstArc[begin], last = firstArc[end]; arc < last; arc++)
        oneLoop[next[arc]] = loopAfter[input[arc]];
    }),
);

/**
 * For each arc that calls for another loop than the one noted, sends (state, loop) to the range that owns the state.
 */
export const FIND_OTHER_LOOPS = rangeWork(
  'find other loops',
  ({ loopless: { firstArc, input, next, start }, loopAfter, oneLoop }: Entering, _, ranges) => {
    const outbox = new Outbox(ranges.count);
    const send = (state: number, loop: number): void =>
      outbox.postPair(Math.floor(state / ranges.length), state, loop);
    const pages = new Pages();
    const others = new ScratchList();
    const sendOthers = inSlices((begin, end) => {
      others.resize(firstArc[end] - firstArc[begin]);
      const arcs = others.values;
      let count = 0;
      // This scan does not branch on what it reads, so its cache misses overlap.
      for (let arc = firstArc[begin], last = firstArc[end]; arc < last; arc++) {
        arcs[count] = arc;
        count += +(oneLoop[next[arc]] !== loopAfter[input[arc]]);
      }
      for (let i = 0; i < count; i++) send(next[arcs[i]], loopAfter[input[arcs[i]]]);
    });
    return (begin, end): Mailbag => {
      if (begin === 0 && oneLoop[start] !== NO_LOOP) send(start, NO_LOOP);
      sendOthers(begin, end);
      return outbox.seal(pages.take);
    };
  },
);

/** The states of a range that are split: for each in order, the state, how many copies it has, and their loops. */
type Splits = Int32Array;

export interface RangeCount {
  splits: Splits;
  numCopies: number;
  numArcs: number;
}

export const COUNT_COPIES = rangeWork(
  'count copies',
  ({ loopless: { firstArc }, oneLoop, bags, numLoops }: Entering & { bags: Mailbag[]; numLoops: number }) => {
    const others = new OtherLoops(numLoops);
    const pages = new Pages();
    const splits = new IntList();
    const loops = new IntList();
    let [numCopies, numArcs] = [0, 0];

    /** Lists a state that has several loops, and corrects the counts, which assumed a single copy of it. */
    const split = (state: number): void => {
      others.listWith(state, oneLoop[state], loops);
      const degree = firstArc[state + 1] - firstArc[state];
      const isEnteredLoopless = loops.values[0] === NO_LOOP;
      const numLooped = loops.length - +isEnteredLoopless;
      // Either every copy repeats the state's arcs, or each looped copy has one ε-arc to a loopless copy that holds
      // them.
      const repeatsArcs = degree * loops.length <= degree + numLooped;
      const addsLoopless = !repeatsArcs && !isEnteredLoopless;
      splits.push(state);
      splits.push(loops.length + +addsLoopless);
      if (addsLoopless) splits.push(NO_LOOP);
      for (let i = 0; i < loops.length; i++) splits.push(loops.values[i]);
      numCopies += loops.length + +addsLoopless - 1;
      numArcs +=
        numLooped - +(oneLoop[state] !== NO_LOOP) + (repeatsArcs ? degree * (loops.length - 1) : numLooped);
    };
    const count = inSlices((begin, end) => {
      let numLooped = 0;
      for (let state = begin; state < end; state++) {
        numLooped += +(oneLoop[state] !== NO_LOOP);
        if (others.has(state)) split(state);
      }
      numArcs += numLooped;
    });

    return (begin, end, range): RangeCount => {
      others.read(bags, range, begin, end);
      splits.length = 0;
      numCopies = end - begin;
      numArcs = firstArc[end] - firstArc[begin];
      count(begin, end);
      const shared = pages.take(splits.length);
      shared.set(splits.view());
      return { splits: shared, numCopies, numArcs };
    };
  },
);

const NONE = -1;

/** The loops that one range was sent, as a linked list for each of its states. */
class OtherLoops {
  private firstState = 0;
  private readonly heads = new ScratchList();
  /** The lists' nodes, two integers each: a loop, and the index of the next node. */
  private readonly links = new IntList();
  /** For each loop, the last state that listed it. */
  private readonly listedBy: Int32Array;

  constructor(numLoops: number) {
    this.listedBy = new Int32Array(numLoops).fill(NONE);
  }

  read(bags: Mailbag[], range: number, begin: number, end: number): void {
    this.firstState = begin;
    this.heads.resize(end - begin);
    this.heads.view().fill(NONE);
    this.links.length = 0;
    for (const bag of bags) this.readMessages(bag, bag[range], bag[range + 1]);
  }

  has(state: number): boolean {
    return this.heads.values[state - this.firstState] !== NONE;
  }

  /** Puts the state's loops and `noted` into `loops`, in order and without repeats. */
  listWith(state: number, noted: number, loops: IntList): void {
    const { listedBy } = this;
    const links = this.links.values;
    loops.length = 0;
    loops.push(noted);
    for (let at = this.heads.values[state - this.firstState]; at !== NONE; at = links[at + 1]) {
      if (listedBy[links[at]] === state) continue;
      listedBy[links[at]] = state;
      insertSortedInPlace(loops, links[at]);
    }
  }

  private readMessages(bag: Mailbag, begin: number, end: number): void {
    const { links, firstState } = this;
    const heads = this.heads.values;
    for (let at = begin; at < end; at += 2) {
      links.push(bag[at + 1]);
      links.push(heads[bag[at] - firstState]);
      heads[bag[at] - firstState] = links.length - 2;
    }
  }
}

/** A state has no more loops than the HMMs that end in one context, so the list stays short. */
function insertSortedInPlace(list: IntList, value: number): void {
  list.push(value);
  const { values } = list;
  let at = list.length - 1;
  for (; at > 0 && values[at - 1] > value; at--) values[at] = values[at - 1];
  values[at] = value;
}

export interface Numbering {
  /** On entry it holds each state's noted loop, which is overwritten with the number of the state's first copy. */
  perState: Int32Array;
  splits: Splits[];
  /** The number of each range's first copy. */
  firstCopies: number[];
  loopOf: LoopedGraph['loopOf'];
}

export const NUMBER_COPIES = rangeWork(
  'number copies',
  ({ perState, splits, firstCopies, loopOf }: Numbering) => {
    /** Numbers states that have one copy each, and returns the next number. */
    const numberWhole = (begin: number, end: number, firstCopy: number): number => {
      for (let state = begin; state < end; state++) {
        loopOf[firstCopy + state - begin] = perState[state];
        perState[state] = firstCopy + state - begin;
      }
      return firstCopy + end - begin;
    };
    return (begin, end, range) => {
      const own = splits[range];
      let [state, copy] = [begin, firstCopies[range]];
      for (let at = 0; at < own.length; at += 2 + own[at + 1]) {
        copy = numberWhole(state, own[at], copy);
        perState[own[at]] = copy;
        for (let i = 0; i < own[at + 1]; i++) loopOf[copy++] = own[at + 2 + i];
        state = own[at] + 1;
      }
      numberWhole(state, end, copy);
    };
  },
);
