import { IntList } from '../support/arrays.js';
import { Arcs } from './arcs.js';
import { explore } from './explore.js';
import { type Fst, NO_STATE } from './fst.js';
import { ImplicitArcs, type ImplicitFst } from './implicit-fst.js';
import { PackedFst } from './packed-fst.js';
import { FstPacker } from './packer.js';
import type { Semiring } from './semiring.js';
import { StateNumbers } from './state-numbers.js';

/** An `ImplicitFst` seen as an `Fst`: its states are numbered as they are met, and computed each time they are asked for. */
export class OnDemandFst implements Fst {
  readonly semiring: Semiring;
  readonly start: number;
  readonly sizeHint: number;
  private readonly numbers = new StateNumbers(0, 0);
  private readonly base = new IntList();
  private readonly tag = new IntList();
  private readonly named = new ImplicitArcs();
  private readonly result = Arcs.withCapacity();

  constructor(readonly implicit: ImplicitFst) {
    this.semiring = implicit.semiring;
    this.sizeHint = implicit.sizeHint;
    this.start = implicit.start ? this.numberOf(implicit.start.base, implicit.start.tag) : NO_STATE;
  }

  get numStates(): number {
    return this.numbers.size;
  }

  final(state: number): number {
    return this.implicit.final(this.base.values[state], this.tag.values[state]);
  }

  arcs(state: number): Arcs {
    this.implicit.expand(this.base.values[state], this.tag.values[state], this.named.clear());
    const { input, output, weight, base, tag, length } = this.named;
    const result = this.result.clear();
    for (let arc = 0; arc < length; arc++) {
      result.add(input[arc], output[arc], weight[arc], this.numberOf(base[arc], tag[arc]));
    }
    return result;
  }

  private numberOf(base: number, tag: number): number {
    const state = this.numbers.numberOf(base, tag);
    if (state === this.base.length) {
      this.base.push(base);
      this.tag.push(tag);
    }
    return state;
  }
}

/** An `Fst` seen as an `ImplicitFst`, each state its own base. */
class NumberedFst implements ImplicitFst {
  readonly semiring: Semiring;
  readonly start: ImplicitFst['start'];
  readonly sizeHint: number;
  readonly basesHint: number;

  constructor(private readonly fst: Fst) {
    this.semiring = fst.semiring;
    this.start = fst.start === NO_STATE ? undefined : { base: fst.start, tag: 0 };
    this.sizeHint = fst.sizeHint;
    this.basesHint = fst.numStates;
  }

  final(state: number): number {
    return this.fst.final(state);
  }

  expand(state: number, _tag: number, into: ImplicitArcs): void {
    const { input, output, weight, next, begin, end } = this.fst.arcs(state);
    for (let arc = begin; arc < end; arc++) into.add(input[arc], output[arc], weight[arc], next[arc], 0);
  }
}

/** `fst` as a machine with no negative bases, so that one built on it is free to use those. */
export function asImplicit(fst: Fst): ImplicitFst {
  return fst instanceof OnDemandFst && !fst.implicit.usesSerials ? fst.implicit : new NumberedFst(fst);
}

/**
 * Returns all of `fst`, computed and stored; its states may be renumbered. One that is stored is returned as it is.
 *
 * Requires a machine with finitely many states.
 *
 * Cost: O(V + E), or nothing if it is stored.
 *
 * @example
 * materialize(concat(linearAcceptor([1]), linearAcceptor([2]))).numArcs; // => 3
 */
export function materialize(fst: Fst): PackedFst {
  if (fst instanceof PackedFst) return fst;
  if (fst instanceof OnDemandFst) return explore(fst.implicit);
  const packer = new FstPacker(fst.semiring, fst.sizeHint);
  for (let state = 0; state < fst.numStates; state++) packer.copyState(fst, state);
  return packer.finish(fst.start);
}
