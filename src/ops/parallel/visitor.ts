import { IntList } from '../../support/arrays.js';
import { type Mailbag, Outbox } from '../../support/mail.js';
import { Fragment } from './fragment.js';
import { NameTable } from './name-table.js';
import { ExplorationStopped, type LongNames, type PortableFst } from './portable-fst.js';
import type { Unit } from './unit.js';
import { Owners } from './units.js';

/** Set in the first word of a long name's hash, so that it never equals a base. */
const IS_LONG = 1 << 31;

/** With mail of this share of its table's size, a visit will touch enough of the table to repay reading it all. */
const WARM_FROM_SHARE = 0.01;

/**
 * Explores one unit at a time, from the names that it was sent.
 *
 * A letter is the number of the sender's arc, and the name of the state that the arc enters: a base and a tag, or the
 * complement of a long name's length and then its words.
 *
 * The search from each letter is breadth first, and a state is numbered when it is expanded. So a state's successors
 * lie side by side, which suits a decoder: it enters them all in the same frame.
 */
export class Visitor {
  /** How many states with long names it has made. */
  numLong = 0;
  readonly outbox: Outbox;
  private readonly owners: Owners;
  private readonly longNames: LongNames;
  private readonly fragment = new Fragment();
  /** The fragment's arcs into this unit whose targets are yet to be looked up. */
  private readonly pending = new IntList();
  private readonly hash = new Int32Array(2);
  /** Of the unit being visited. */
  private names = new NameTable(new Int32Array(0));
  private numEarlierArcs = 0;
  private firstBase = 0;
  private endBase = 0;

  constructor(
    private readonly fst: PortableFst,
    private readonly cuts: Int32Array,
    private readonly maxLong: number,
  ) {
    this.owners = new Owners(cuts);
    this.outbox = new Outbox(cuts.length - 1);
    this.longNames = fst.longNames as LongNames;
  }

  /** The unit of the start state, whose base must not be negative. */
  get firstUnit(): number | undefined {
    return this.fst.start && this.owners.of(this.fst.start.base);
  }

  /** `bags` has the last round's mail by sender. Without any, the visit begins at the start state. */
  visit(unit: Unit, bags?: (Mailbag | undefined)[]): void {
    const { fst, fragment } = this;
    this.names = unit.names;
    this.numEarlierArcs = unit.numArcs;
    this.firstBase = this.cuts[unit.index];
    this.endBase = this.cuts[unit.index + 1];
    if (bags) {
      const numWords = bags.reduce((sum, bag) => sum + (bag ? bag[unit.index + 1] - bag[unit.index] : 0), 0);
      if (numWords === 0) return;
      if (numWords > WARM_FROM_SHARE * unit.names.length) {
        unit.names.warm();
        fst.warm?.(this.firstBase, this.endBase);
      }
      for (let sender = 0; sender < bags.length; sender++) {
        const bag = bags[sender];
        if (bag) this.readLetters(sender, bag, bag[unit.index], bag[unit.index + 1]);
      }
    } else if (fst.start) {
      this.reach(fst.start.base, fst.start.tag);
      this.search();
    }
    unit.append(fragment);
    fragment.clear();
  }

  private readLetters(sender: number, bag: Mailbag, begin: number, end: number): void {
    const { links } = this.fragment;
    for (let at = begin; at < end; ) {
      const isLong = bag[at + 1] < 0;
      const letterEnd = at + (isLong ? 2 + ~bag[at + 1] : 3);
      const base = isLong ? ~this.longNames.read(bag, at + 2, letterEnd) : bag[at + 1];
      const state = this.reach(base, bag[at + 2]);
      links.push(sender);
      links.push(bag[at]);
      links.push(state);
      this.search();
      at = letterEnd;
    }
  }

  private search(): void {
    const { pending } = this;
    const { arcs } = this.fragment;
    for (let i = 0; i < pending.length; i++) {
      const arc = pending.values[i];
      const state = this.reach(arcs.base[arc], arcs.tag[arc]);
      arcs.base[arc] = state;
    }
    pending.length = 0;
    this.longNames?.forget();
  }

  /** The number of one of the unit's own states, which is expanded if it is new. */
  private reach(base: number, tag: number): number {
    const { names, hash } = this;
    const numKnown = names.size;
    if (base < 0) this.longNames.hash(~base, hash);
    const state = base < 0 ? names.intern(hash[0] | IS_LONG, hash[1]) : names.intern(base, tag);
    if (state === numKnown) this.expand(base, tag);
    return state;
  }

  private expand(stateBase: number, stateTag: number): void {
    const { fst, fragment, pending } = this;
    if (stateBase < 0 && ++this.numLong > this.maxLong) throw new ExplorationStopped();
    const { arcs } = fragment;
    const first = arcs.length;
    fst.expand(stateBase, stateTag, arcs);
    fragment.endState(fst.final(stateBase, stateTag));
    const { base, tag } = arcs;
    for (let arc = first; arc < arcs.length; arc++) {
      const home = base[arc] < 0 ? tag[arc] : base[arc];
      if (home >= this.firstBase && home < this.endBase) pending.push(arc);
      else this.send(this.owners.of(home), this.numEarlierArcs + arc, base[arc], tag[arc]);
    }
  }

  private send(owner: number, arc: number, base: number, tag: number): void {
    const letter = this.outbox.open(owner);
    letter.push(arc);
    letter.push(base);
    if (base >= 0) {
      letter.push(tag);
    } else {
      const first = letter.length;
      this.longNames.write(~base, letter);
      letter.values[first - 1] = ~(letter.length - first);
    }
    this.outbox.close();
  }
}
