import { IntList } from '../support/arrays.js';
import { FstPacker } from './builder.js';
import { EPSILON, NO_STATE } from './fst.js';
import { JUMP, Jumps } from './jumps.js';
import { type Machine, NamedArcs } from './machine.js';
import type { PackedFst } from './packed-fst.js';
import { StateNumbers } from './state-numbers.js';

/**
 * Computes and stores the states of `machine` that its start reaches. `isShared` puts them in memory that other
 * threads can read. O(V + E).
 *
 * The order is chosen for the cache, which decides the speed of this and of every later pass. Arcs that write
 * nothing are followed depth first, so the states between one output and the next lie together. Arcs that write
 * something mostly jump far. They are set aside, and the next round takes them up in the order of their bases:
 * one sweep over the machine underneath.
 */
export function explore(machine: Machine, isShared = false): PackedFst {
  return new Exploration(machine, isShared).run();
}

const STATES_PER_ARC = 0.65;

class Exploration {
  /** Numbers states as they are found. Arcs hold these numbers until the end. */
  private readonly found: StateNumbers;
  /** For each state found, its place in the result. */
  private readonly place: IntList;
  private readonly packer: FstPacker;
  private readonly arcs = new NamedArcs();
  /** Triples of the number, base and tag of a state to expand. */
  private readonly stack = new IntList();
  private readonly jumps: Jumps;

  constructor(
    private readonly machine: Machine,
    isShared: boolean,
  ) {
    const numStates = Math.ceil(STATES_PER_ARC * machine.sizeHint);
    this.found = new StateNumbers(machine.basesHint, machine.usesSerials ? numStates : 0);
    this.place = new IntList(numStates);
    this.jumps = new Jumps(numStates);
    this.packer = new FstPacker(machine.semiring, numStates, machine.sizeHint, isShared);
  }

  run(): PackedFst {
    const { start } = this.machine;
    if (!start) return this.packer.finish(NO_STATE);
    this.visit(start.base, start.tag);
    for (let round = this.jumps.take(); round.length > 0; round = this.jumps.take()) this.land(round);
    const fst = this.packer.finish(0);
    renameTargets(fst.next, this.place.values);
    return fst;
  }

  private land(jumps: Int32Array): void {
    for (let at = 0; at < jumps.length; at += JUMP)
      this.packer.redirect(jumps[at], this.visit(jumps[at + 1], jumps[at + 2]));
  }

  private visit(base: number, tag: number): number {
    const state = this.reach(base, tag);
    while (this.stack.length > 0) this.expandNext();
    return state;
  }

  private expandNext(): void {
    const { machine, packer, stack } = this;
    const stateTag = stack.pop();
    const stateBase = stack.pop();
    this.place.values[stack.pop()] = packer.numStates;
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

  /** The number of a state, which goes on the stack if it is new. */
  private reach(base: number, tag: number): number {
    const state = this.found.numberOf(base, tag);
    if (state === this.place.length) {
      this.place.push(NO_STATE);
      this.stack.push(state);
      this.stack.push(base);
      this.stack.push(tag);
    }
    return state;
  }
}

function renameTargets(next: Int32Array, place: Int32Array): void {
  for (let arc = 0; arc < next.length; arc++) next[arc] = place[next[arc]];
}
