import { accumulate, IntList } from '../support/arrays.js';
import { EPSILON, NO_STATE } from './fst.js';
import { ImplicitArcs, type ImplicitFst } from './implicit-fst.js';
import type { PackedFst } from './packed-fst.js';
import { FstPacker } from './packer.js';
import { StateNumbers } from './state-numbers.js';

/**
 * Computes and stores the states of `implicit` that its start reaches. O(V + E).
 *
 * The order is chosen for the cache, which decides the speed of this and of every later pass. Arcs that write
 * nothing are followed at once, so the states between one output and the next lie together. Arcs that write
 * something mostly lead far away. They are deferred, and the next round takes them up in the order of their bases:
 * one sweep over the machine underneath.
 *
 * In L ∘ G, say that one state has arcs that write "zoo" and "ant" and lead to G's states 9000 and 12. Both wait
 * while the states inside the current words are stored. The next round visits base 12 and later base 9000, so it
 * reads G from front to back and not at random. A small round is not worth sorting, and keeps its order.
 */
export function explore(implicit: ImplicitFst): PackedFst {
  return new Exploration(implicit).run();
}

/** States reserved for each expected arc. Too few cost a copy when the arrays grow, and too many only address space. */
const STATES_PER_ARC = 0.65;
/** Deferred arcs are bucket-sorted into this many ranges of bases. More give a finer order, but scatter the writes. */
const NUM_RANGES = 2048;
/** A deferred arc is three integers: an arc, and the base and tag of the state it must lead to. */
const DEFERRED_ARC = 3;

class Exploration {
  /** Numbers the states as they are found. They are expanded in that order, so each has the same number in the result. */
  private readonly found: StateNumbers;
  private readonly packer: FstPacker;
  private readonly arcs = new ImplicitArcs();
  /** The base and the tag of each state found since the last deferred arc was taken up. */
  private readonly queue = new IntList();
  private readonly deferred: DeferredArcs;

  constructor(private readonly implicit: ImplicitFst) {
    const numStates = Math.ceil(STATES_PER_ARC * implicit.sizeHint);
    this.found = new StateNumbers(implicit.basesHint, implicit.usesSerials ? numStates : 0);
    this.deferred = new DeferredArcs(numStates);
    this.packer = new FstPacker(implicit.semiring, numStates, implicit.sizeHint);
  }

  run(): PackedFst {
    const { start } = this.implicit;
    if (!start) return this.packer.finish(NO_STATE);
    this.visit(start.base, start.tag);
    for (let round = this.deferred.take(); round.length > 0; round = this.deferred.take()) this.takeUp(round);
    return this.packer.finish(0);
  }

  private takeUp(deferred: Int32Array): void {
    for (let at = 0; at < deferred.length; at += DEFERRED_ARC)
      this.packer.redirect(deferred[at], this.visit(deferred[at + 1], deferred[at + 2]));
  }

  private visit(base: number, tag: number): number {
    const { queue } = this;
    queue.length = 0;
    const state = this.reach(base, tag);
    for (let at = 0; at < queue.length; at += 2) this.expand(queue.values[at], queue.values[at + 1]);
    return state;
  }

  private expand(stateBase: number, stateTag: number): void {
    const { implicit, packer } = this;
    implicit.expand(stateBase, stateTag, this.arcs.clear());
    const { input, output, weight, base, tag, length } = this.arcs;
    for (let arc = 0; arc < length; arc++) {
      const isDeferred = output[arc] !== EPSILON;
      if (isDeferred) this.deferred.add(packer.numArcs, base[arc], tag[arc]);
      const next = isDeferred ? NO_STATE : this.reach(base[arc], tag[arc]);
      packer.addArc(input[arc], output[arc], weight[arc], next);
    }
    packer.endState(implicit.final(stateBase, stateTag));
  }

  /** The number of a state, which joins the queue if it is new. */
  private reach(base: number, tag: number): number {
    const numKnown = this.found.size;
    const state = this.found.numberOf(base, tag);
    if (state === numKnown) {
      this.queue.push(base);
      this.queue.push(tag);
    }
    return state;
  }
}

/** Arcs whose targets have yet to be looked up. */
class DeferredArcs {
  private readonly waiting: IntList;
  private readonly taken: IntList;
  private greatest = 0;

  constructor(capacity: number) {
    this.waiting = new IntList(capacity);
    this.taken = new IntList(capacity);
  }

  add(arc: number, base: number, tag: number): void {
    this.waiting.push(arc);
    this.waiting.push(base);
    this.waiting.push(tag);
    this.greatest = Math.max(this.greatest, targetBase(base, tag));
  }

  /** All that are waiting, roughly in order of base. Valid until the next call. */
  take(): Int32Array {
    const deferred = this.waiting.view();
    this.waiting.length = 0;
    this.taken.resize(deferred.length);
    if (deferred.length < NUM_RANGES) {
      this.taken.values.set(deferred);
    } else {
      const shift = Math.max(Math.ceil(Math.log2((this.greatest + 1) / NUM_RANGES)), 0);
      this.distribute(deferred, shift, this.offsets(deferred, shift));
    }
    return this.taken.view();
  }

  private offsets(deferred: Int32Array, shift: number): Int32Array {
    const offsets = new Int32Array(NUM_RANGES + 1);
    for (let at = 0; at < deferred.length; at += DEFERRED_ARC)
      offsets[(targetBase(deferred[at + 1], deferred[at + 2]) >>> shift) + 1] += DEFERRED_ARC;
    accumulate(offsets);
    return offsets;
  }

  private distribute(deferred: Int32Array, shift: number, free: Int32Array): void {
    const sorted = this.taken.values;
    for (let at = 0; at < deferred.length; at += DEFERRED_ARC) {
      const range = targetBase(deferred[at + 1], deferred[at + 2]) >>> shift;
      const to = free[range];
      free[range] += DEFERRED_ARC;
      sorted[to] = deferred[at];
      sorted[to + 1] = deferred[at + 1];
      sorted[to + 2] = deferred[at + 2];
    }
  }
}

/** The base by which a deferred arc is sorted. A state named by a serial number has a nearby base as its tag. */
function targetBase(base: number, tag: number): number {
  return base < 0 ? tag : base;
}
