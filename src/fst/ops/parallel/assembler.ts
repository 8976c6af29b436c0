import { accumulate } from '../../../support/arrays.js';
import { inSlices, ScratchList } from '../../../support/scratch.js';
import { Outbox } from '../../../threads/mail.js';
import type { SharedFst } from '../../shared-fst.js';
import { fragment, type Unit } from './unit.js';

/** Where the units go when an exploration has ended. All its arrays of offsets are by unit. */
export interface Assembly {
  whole: SharedFst;
  firstState: Int32Array;
  firstArc: Int32Array;
  /** The units' bags of replies. A reply is the number in `whole` of the state that a letter named. */
  replies: Int32Array;
  firstReply: Int32Array;
}

/** For each of the current unit's states, its number in the whole machine. */
const numbers = new ScratchList();
/** Its states in their new order, and for each base the next free place in that. */
const order = new ScratchList();
const free = new ScratchList();
/** For each entry, how many states it brings, itself included. Once it has its place, the next place for those. */
const followers = new ScratchList();

/**
 * Puts explored units into the whole machine, in two steps. Each unit answers the letters that it was sent, and then
 * each stores its states, taking the targets of its arcs into other units from their replies.
 *
 * Each entry of a unit is followed by the states that were first reached from it, breadth first, since a decoder
 * searches those together. The entries go in the order of their bases, whichever round brought them.
 */
export class Assembler {
  private readonly outbox: Outbox;

  constructor(
    private readonly cuts: Int32Array,
    private readonly startUnit: number | undefined,
  ) {
    this.outbox = new Outbox(cuts.length - 1);
  }

  reply(unit: Unit, { firstState, replies, firstReply }: Assembly): void {
    this.number(unit, firstState[unit.index]);
    const runs = unit.load('replies');
    for (let at = 0; at < runs.length; at += 2 + runs[at + 1]) {
      renumberReplies(at + 2, at + 2 + runs[at + 1]);
      this.outbox.post(runs[at], runs, at + 2, runs[at + 1]);
    }
    this.outbox.seal((length) => replies.subarray(firstReply[unit.index], firstReply[unit.index] + length));
  }

  /** Every unit must have replied. */
  store(unit: Unit, { whole, firstState, firstArc, replies, firstReply }: Assembly): void {
    const first = firstState[unit.index];
    this.number(unit, first);
    unit.loadStates();
    const nextReply = firstReply.map((bag) => bag + replies[bag + unit.index]);
    inSlices((begin, end) => resolve(begin, end, replies, nextReply))(0, unit.numArcs);
    let arc = firstArc[unit.index];
    inSlices((begin, end) => {
      arc = copyInOrder(begin, end, whole, first, arc);
    })(0, unit.numStates);
  }

  /** A counting sort. The start is its unit's first entry, and stays so. */
  private number(unit: Unit, firstState: number): void {
    const origins = unit.load('origins');
    const firstBase = this.cuts[unit.index];
    if (unit.index === this.startUnit) origins[0] = firstBase;
    free.resize(this.cuts[unit.index + 1] - firstBase + 1);
    for (const list of [numbers, order, followers]) list.resize(origins.length);
    for (const list of [free, followers]) list.view().fill(0);
    inSlices((begin, end) => count(begin, end, firstBase))(0, origins.length);
    accumulate(free.view());
    inSlices((begin, end) => deal(begin, end, firstBase, firstState))(0, origins.length);
  }
}

function count(begin: number, end: number, firstBase: number): void {
  const origins = fragment.origins.values;
  for (let state = begin; state < end; state++) {
    const entry = origins[state] < 0 ? ~origins[state] : state;
    followers.values[entry]++;
    free.values[origins[entry] - firstBase + 1]++;
  }
}

function deal(begin: number, end: number, firstBase: number, firstState: number): void {
  const origins = fragment.origins.values;
  for (let state = begin; state < end; state++) {
    const origin = origins[state];
    if (origin >= 0) {
      const first = free.values[origin - firstBase];
      free.values[origin - firstBase] += followers.values[state];
      followers.values[state] = first;
    }
    const place = followers.values[origin < 0 ? ~origin : state]++;
    order.values[place] = state;
    numbers.values[state] = firstState + place;
  }
}

function renumberReplies(begin: number, end: number): void {
  const { values } = fragment.replies;
  for (let at = begin; at < end; at++) values[at] = numbers.values[values[at]];
}

/** A unit's replies come in the order of the letters, which is that of the arcs. */
function resolve(begin: number, end: number, replies: Int32Array, nextReply: Int32Array): void {
  const targets = fragment.states.arcs.base;
  for (let arc = begin; arc < end; arc++) {
    const target = targets[arc];
    targets[arc] = target >= 0 ? numbers.values[target] : replies[nextReply[~target]++];
  }
}

/** Returns where the arcs end. */
function copyInOrder(begin: number, end: number, whole: SharedFst, firstState: number, arc: number): number {
  const { firstArc, finalWeight, arcs } = fragment.states;
  let to = arc;
  for (let place = begin; place < end; place++) {
    const state = order.values[place];
    for (let from = firstArc[state], last = firstArc[state + 1]; from < last; from++, to++) {
      whole.input[to] = arcs.input[from];
      whole.output[to] = arcs.output[from];
      whole.weight[to] = arcs.weight[from];
      whole.next[to] = arcs.base[from];
    }
    whole.finalWeight[firstState + place] = finalWeight[state];
    whole.firstArc[firstState + place + 1] = to;
  }
  return to;
}
