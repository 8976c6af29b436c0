import { ScratchList } from '../../../support/scratch.js';
import { type Mailbag, Outbox } from '../../../threads/mail.js';
import { type BulkFst, ExplorationStopped } from './bulk-fst.js';
import { HASH, longNames, NEAR } from './long-names.js';
import { NameTable } from './name-table.js';
import { fragment, type Unit } from './unit.js';
import { Owners } from './units.js';

/** Set in the first word of a long name's hash, so that it never equals a base. */
const IS_LONG = 1 << 31;

/** So many states are expanded at a time. Their arcs stay in the processor's cache from one loop to the next. */
const BATCH = 256;

/** With mail of this share of its table's size, a visit will touch enough of the table to repay reading it all. */
const WARM_FROM_SHARE = 0.01;

/** The fragment is spooled once it has this many arcs, so that it stays in the cache too. */
const FRAGMENT_ARCS = 1 << 14;

/** The states that have been numbered since the last search ended. */
const waitingBase = new ScratchList();
const waitingTag = new ScratchList();
/** For each, the state by which the search entered the unit on its way there. */
const waitingEntry = new ScratchList();

/**
 * Explores one unit at a time, breadth first from the names that it was sent. A letter is just a name: a base and a
 * tag, or a long name. States are expanded in the order they are numbered.
 */
export class Visitor {
  /** How many states with long names it has made. */
  numLong = 0;
  readonly outbox: Outbox;
  private readonly owners: Owners;
  /** Of the unit being visited. */
  private names = new NameTable(new Int32Array(0));
  private firstBase = 0;
  private endBase = 0;

  constructor(
    private readonly fst: BulkFst,
    private readonly cuts: Int32Array,
    private readonly maxLong: number,
  ) {
    this.owners = new Owners(cuts);
    this.outbox = new Outbox(cuts.length - 1);
  }

  /** The unit of the start state, whose base must not be negative. */
  get firstUnit(): number | undefined {
    return this.fst.start && this.owners.of(this.fst.start.base);
  }

  /** `bags` has the last round's mail by sender. Without any, the visit begins at the start state. */
  visit(unit: Unit, bags?: (Mailbag | undefined)[]): void {
    const { index, names } = unit;
    const { start } = this.fst;
    this.names = names;
    // A visit that was stopped leaves these as they were.
    fragment.clear();
    forgetNames();
    this.firstBase = this.cuts[index];
    this.endBase = this.cuts[index + 1];
    if (bags) {
      const numWords = bags.reduce((sum, bag) => sum + (bag ? bag[index + 1] - bag[index] : 0), 0);
      if (numWords === 0) return;
      if (numWords > WARM_FROM_SHARE * names.length) {
        names.warm();
        this.fst.warm?.(this.firstBase, this.endBase);
      }
      for (let sender = 0; sender < bags.length; sender++) {
        const bag = bags[sender];
        if (bag && bag[index + 1] > bag[index]) this.readLetters(sender, bag, bag[index], bag[index + 1]);
        if (waitingBase.length >= BATCH) this.search(unit);
      }
    } else if (start) {
      this.enter(start.base, start.tag, names.intern(start.base, start.tag));
    }
    this.search(unit);
    unit.putAside();
  }

  private readLetters(sender: number, bag: Mailbag, begin: number, end: number): void {
    const { names } = this;
    const { replies } = fragment;
    replies.push(sender);
    replies.push(0);
    const firstReply = replies.length;
    for (let at = begin; at < end; ) {
      const isLong = bag[at] < 0;
      const key = isLong ? at + HASH : at;
      const numKnown = names.size;
      const state = names.intern(bag[key] | (isLong ? IS_LONG : 0), bag[key + 1]);
      if (state === numKnown) this.enter(isLong ? ~longNames.copy(bag, at) : bag[at], bag[at + NEAR], state);
      replies.push(state);
      at += isLong ? ~bag[at] : 2;
    }
    replies.values[firstReply - 1] = replies.length - firstReply;
  }

  /** Expands the waiting states, and all that they reach within the unit. */
  private search(unit: Unit): void {
    const { states } = fragment;
    for (let begin = 0, end = 0; begin < waitingBase.length; begin = end) {
      if (this.numLong > this.maxLong) throw new ExplorationStopped();
      end = Math.min(begin + BATCH, waitingBase.length);
      const firstState = states.numStates;
      this.fst.expandAll(waitingBase.values, waitingTag.values, begin, end, states);
      this.follow(firstState, begin);
      if (states.arcs.length >= FRAGMENT_ARCS) unit.putAside();
    }
    forgetNames();
  }

  /**
   * Looks up the targets of the fragment's states from `firstState` on, or sends them to their owners. Those states
   * waited from `firstWaiting` on.
   */
  private follow(firstState: number, firstWaiting: number): void {
    const { names, outbox, firstBase, endBase } = this;
    const { base, tag, length } = fragment.states.arcs;
    const { firstArc } = fragment.states;
    const { words } = longNames;
    for (let source = firstState, arc = firstArc[source]; arc < length; arc++) {
      const place = ~base[arc];
      const isLong = place >= 0;
      const home = isLong ? tag[arc] : base[arc];
      if (home >= firstBase && home < endBase) {
        const numKnown = names.size;
        const state = names.intern(
          isLong ? words[place + HASH] | IS_LONG : home,
          isLong ? words[place + HASH + 1] : tag[arc],
        );
        if (state === numKnown) {
          while (firstArc[source + 1] <= arc) source++;
          const entry = waitingEntry.values[firstWaiting + source - firstState];
          this.enqueue(base[arc], tag[arc], entry, ~entry);
        }
        base[arc] = state;
      } else {
        const owner = this.owners.of(home);
        if (isLong) outbox.post(owner, words, place, ~words[place]);
        else outbox.postPair(owner, home, tag[arc]);
        base[arc] = ~owner;
      }
    }
  }

  private enter(base: number, tag: number, state: number): void {
    this.enqueue(base, tag, state, base < 0 ? tag : base);
  }

  private enqueue(base: number, tag: number, entry: number, origin: number): void {
    waitingBase.push(base);
    waitingTag.push(tag);
    waitingEntry.push(entry);
    fragment.origins.push(origin);
    this.numLong += +(base < 0);
  }
}

function forgetNames(): void {
  waitingBase.length = waitingTag.length = waitingEntry.length = longNames.length = 0;
}
