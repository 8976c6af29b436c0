import { IntList } from '../support/arrays.js';
import { FstPacker } from './builder.js';
import { EPSILON, NO_STATE } from './fst.js';
import { type Machine, NamedArcs } from './machine.js';
import type { PackedFst } from './packed-fst.js';
import { StateNumbers } from './state-numbers.js';

/**
 * Computes and stores the states of `machine` that its start reaches. O(V + E).
 *
 * The order is chosen for the cache, which decides the speed of this and of every later pass. Arcs that write
 * nothing are followed depth first, so the states between one output and the next lie together. Arcs that
 * write something mostly jump far, and are set aside to be looked up in batches.
 */
export function explore(machine: Machine): PackedFst {
  return new Exploration(machine).run();
}

const JUMPS_PER_BATCH = 256;

class Exploration {
  /** Numbers states as they are found. Arcs hold these numbers until the end. */
  private readonly found: StateNumbers;
  /** For each state found, its place in the result. */
  private readonly place: IntList;
  private readonly packer: FstPacker;
  private readonly arcs = new NamedArcs();
  /** States to expand, each as its number, base and tag: those near at hand, and those that a jump found. */
  private readonly near = new IntList();
  private readonly far: IntList;
  private readonly jumpArc = new IntList();
  private readonly jumpBase = new IntList();
  private readonly jumpTag = new IntList();
  /** Keeps the optimizer from dropping the reads that fill the cache. */
  protected prefetched = 0;

  constructor(private readonly machine: Machine) {
    this.found = new StateNumbers(machine.sizeHint);
    this.place = new IntList(machine.sizeHint);
    this.far = new IntList(machine.sizeHint);
    this.packer = new FstPacker(machine.semiring, machine.sizeHint);
  }

  run(): PackedFst {
    const { machine, far } = this;
    if (!machine.start) return this.packer.finish(NO_STATE);
    this.reach(machine.start.base, machine.start.tag, far);
    for (let at = 0; at < far.length; at += 3) {
      this.expandFrom(far.values[at], far.values[at + 1], far.values[at + 2]);
      if (at + 3 === far.length) this.resolveJumps();
    }
    const fst = this.packer.finish(0);
    renameTargets(fst.next, this.place.values);
    return fst;
  }

  private expandFrom(state: number, base: number, tag: number): void {
    const { near } = this;
    this.expand(state, base, tag);
    while (near.length > 0) {
      near.length -= 3;
      this.expand(near.values[near.length], near.values[near.length + 1], near.values[near.length + 2]);
    }
  }

  private expand(state: number, stateBase: number, stateTag: number): void {
    const { machine, packer } = this;
    this.place.values[state] = packer.numStates;
    machine.expand(stateBase, stateTag, this.arcs.clear());
    const { input, output, weight, base, tag, length } = this.arcs;
    for (let arc = 0; arc < length; arc++) {
      if (output[arc] === EPSILON) {
        packer.addArc(input[arc], EPSILON, weight[arc], this.reach(base[arc], tag[arc], this.near));
      } else {
        this.jumpArc.push(packer.numArcs);
        this.jumpBase.push(base[arc]);
        this.jumpTag.push(tag[arc]);
        packer.addArc(input[arc], output[arc], weight[arc], NO_STATE);
      }
    }
    packer.endState(machine.final(stateBase, stateTag));
    if (this.jumpArc.length >= JUMPS_PER_BATCH) this.resolveJumps();
  }

  private resolveJumps(): void {
    const { jumpArc, jumpBase, jumpTag } = this;
    this.prefetched |= this.found.prefetch(jumpBase.values, jumpTag.values, jumpArc.length);
    for (let i = 0; i < jumpArc.length; i++) {
      this.packer.redirect(jumpArc.values[i], this.reach(jumpBase.values[i], jumpTag.values[i], this.far));
    }
    jumpArc.length = jumpBase.length = jumpTag.length = 0;
  }

  /** The number of a state, which joins `agenda` if it is new. */
  private reach(base: number, tag: number, agenda: IntList): number {
    const state = this.found.numberOf(base, tag);
    if (state === this.place.length) {
      this.place.push(NO_STATE);
      agenda.push(state);
      agenda.push(base);
      agenda.push(tag);
    }
    return state;
  }
}

function renameTargets(next: Int32Array, place: Int32Array): void {
  for (let arc = 0; arc < next.length; arc++) next[arc] = place[next[arc]];
}
