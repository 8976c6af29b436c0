// The passes of `addSelfLoops`, in their order. They find which loops follow the arcs into each state.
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

/** Threads overwrite each other here. Any of their values will do, since the next pass finds the rest. */
export const NOTE_A_LOOP = rangeWork(
  'note a loop',
  ({ loopless: { firstArc, input, next }, loopAfter, oneLoop }: Entering) =>
    inSlices((begin, end) => {
      for (let arc = firstArc[begin], last = firstArc[end]; arc < last; arc++)
        oneLoop[next[arc]] = loopAfter[input[arc]];
    }),
);

/** Sends a state and a loop to the state's range, for each arc that enters it with another loop than the one noted. */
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

/** The states of a range that are split: for each in order, the state, how many parts it has, and their loops. */
type Splits = Int32Array;

export interface RangeCount {
  splits: Splits;
  numParts: number;
  numArcs: number;
}

export const COUNT_PARTS = rangeWork(
  'count parts',
  ({ loopless: { firstArc }, oneLoop, bags, numLoops }: Entering & { bags: Mailbag[]; numLoops: number }) => {
    const others = new OtherLoops(numLoops);
    const pages = new Pages();
    const splits = new IntList();
    const loops = new IntList();
    let [numParts, numArcs] = [0, 0];

    /** Corrects the counts, which have taken it to have one part. */
    const split = (state: number): void => {
      others.listWith(state, oneLoop[state], loops);
      const degree = firstArc[state + 1] - firstArc[state];
      const isEnteredLoopless = loops.values[0] === NO_LOOP;
      const numLooped = loops.length - +isEnteredLoopless;
      // With ε-arcs, the parts take one arc each and the state keeps its own.
      const isCopied = degree * loops.length <= degree + numLooped;
      const addsLoopless = !isCopied && !isEnteredLoopless;
      splits.push(state);
      splits.push(loops.length + +addsLoopless);
      if (addsLoopless) splits.push(NO_LOOP);
      for (let i = 0; i < loops.length; i++) splits.push(loops.values[i]);
      numParts += loops.length + +addsLoopless - 1;
      numArcs +=
        numLooped - +(oneLoop[state] !== NO_LOOP) + (isCopied ? degree * (loops.length - 1) : numLooped);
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
      numParts = end - begin;
      numArcs = firstArc[end] - firstArc[begin];
      count(begin, end);
      const shared = pages.take(splits.length);
      shared.set(splits.view());
      return { splits: shared, numParts, numArcs };
    };
  },
);

const NONE = -1;

/** The loops that one range was sent, as a linked list for each of its states. */
class OtherLoops {
  private firstState = 0;
  private readonly heads = new ScratchList();
  /** Pairs of a loop and the place of the pair before it. */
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
    for (const bag of bags) this.readLetters(bag, bag[range], bag[range + 1]);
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
      insertInOrder(loops, links[at]);
    }
  }

  private readLetters(bag: Mailbag, begin: number, end: number): void {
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
function insertInOrder(list: IntList, value: number): void {
  list.push(value);
  const { values } = list;
  let at = list.length - 1;
  for (; at > 0 && values[at - 1] > value; at--) values[at] = values[at - 1];
  values[at] = value;
}

interface Numbering {
  /** Holds each state's one loop, and gets the number of its first part. */
  perState: Int32Array;
  splits: Splits[];
  /** For each range. */
  firstParts: number[];
  loopOf: LoopedGraph['loopOf'];
}

export const NUMBER_PARTS = rangeWork(
  'number parts',
  ({ perState, splits, firstParts, loopOf }: Numbering) => {
    /** Numbers states that have one part each, and returns the next number. */
    const numberWhole = (begin: number, end: number, firstPart: number): number => {
      for (let state = begin; state < end; state++) {
        loopOf[firstPart + state - begin] = perState[state];
        perState[state] = firstPart + state - begin;
      }
      return firstPart + end - begin;
    };
    return (begin, end, range) => {
      const own = splits[range];
      let [state, part] = [begin, firstParts[range]];
      for (let at = 0; at < own.length; at += 2 + own[at + 1]) {
        part = numberWhole(state, own[at], part);
        perState[own[at]] = part;
        for (let i = 0; i < own[at + 1]; i++) loopOf[part++] = own[at + 2 + i];
        state = own[at] + 1;
      }
      numberWhole(state, end, part);
    };
  },
);
