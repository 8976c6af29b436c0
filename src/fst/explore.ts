import { IntList } from '../support/arrays.js';
import { EPSILON, NO_STATE } from './fst.js';
import { JUMP, Jumps } from './jumps.js';
import { type Machine, NamedArcs } from './machine.js';
import type { PackedFst } from './packed-fst.js';
import { FstPacker } from './packer.js';
import { StateNumbers } from './state-numbers.js';

/**
 * Computes and stores the states of `machine` that its start reaches. O(V + E).
 *
 * The order is chosen for the cache, which decides the speed of this and of every later pass. Arcs that write
 * nothing are followed at once, so the states between one output and the next lie together. Arcs that write
 * something mostly jump far. They are set aside, and the next round takes them up in the order of their bases:
 * one sweep over the machine underneath.
 */
export function explore(machine: Machine): PackedFst {
  return new Exploration(machine).run();
}

const STATES_PER_ARC = 0.65;

class Exploration {
  /** States are expanded in the order they are found, so these are their numbers in the result too. */
  private readonly found: StateNumbers;
  private readonly packer: FstPacker;
  private readonly arcs = new NamedArcs();
  /** The base and the tag of each state found since the last jump. */
  private readonly queue = new IntList();
  private readonly jumps: Jumps;

  constructor(private readonly machine: Machine) {
    const numStates = Math.ceil(STATES_PER_ARC * machine.sizeHint);
    this.found = new StateNumbers(machine.basesHint, machine.usesSerials ? numStates : 0);
    this.jumps = new Jumps(numStates);
    this.packer = new FstPacker(machine.semiring, numStates, machine.sizeHint);
  }

  run(): PackedFst {
    const { start } = this.machine;
    if (!start) return this.packer.finish(NO_STATE);
    this.visit(start.base, start.tag);
    for (let round = this.jumps.take(); round.length > 0; round = this.jumps.take()) this.land(round);
    return this.packer.finish(0);
  }

  private land(jumps: Int32Array): void {
    for (let at = 0; at < jumps.length; at += JUMP)
      this.packer.redirect(jumps[at], this.visit(jumps[at + 1], jumps[at + 2]));
  }

  private visit(base: number, tag: number): number {
    const { queue } = this;
    queue.length = 0;
    const state = this.reach(base, tag);
    for (let at = 0; at < queue.length; at += 2) this.expand(queue.values[at], queue.values[at + 1]);
    return state;
  }

  private expand(stateBase: number, stateTag: number): void {
    const { machine, packer } = this;
    machine.expand(stateBase, stateTag, this.arcs.clear());
    const { input, output, weight, base, tag, length } = this.arcs;
    for (let arc = 0; arc < length; arc++) {
      const isJump = output[arc] !== EPSILON;
      if (isJump) this.jumps.add(packer.numArcs, base[arc], tag[arc]);
      packer.addArc(
        input[arc],
        output[arc],
        weight[arc],
        isJump ? NO_STATE : this.reach(base[arc], tag[arc]),
      );
    }
    packer.endState(machine.final(stateBase, stateTag));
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
