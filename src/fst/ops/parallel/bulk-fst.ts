import { grown } from '../../../support/arrays.js';
import { SCRATCH_LENGTH } from '../../../support/scratch.js';
import { type ImplicitArcs, type ImplicitFst, ScratchArcs } from '../../implicit-fst.js';
import type { Semiring } from '../../semiring.js';

/**
 * An implicit machine that expands a few hundred states in one call. Each operation in a stack is then one short loop
 * over plain arrays, which V8 compiles once for all the machines that use it.
 *
 * Each thread has its own copy, and a name must mean the same to all of them. Weights must be costs. A negative
 * base is the complement of a place in `longNames`, and its tag is a base, whose unit owns the state.
 */
export interface BulkFst extends Pick<ImplicitFst, 'semiring' | 'start'> {
  /** Appends the states named by `base[i]` and `tag[i]`, for `i` in `[begin, end)`. */
  expandAll(base: Int32Array, tag: Int32Array, begin: number, end: number, into: Expansion): void;
  /** Hears that many states with a base in `[begin, end)` are about to be expanded, and may draw their data into the cache. */
  warm?(begin: number, end: number): void;
}

/** A machine throws this from `expandAll` when it may have no end, to stop its exploration. */
export class ExplorationStopped extends Error {}

/** A list of states, with their arcs. Those of the nth are `[firstArc[n], firstArc[n + 1])`. */
export class Expansion {
  readonly arcs = new ScratchArcs();
  numStates = 0;
  firstArc = new Int32Array(SCRATCH_LENGTH + 1);
  finalWeight = new Float32Array(SCRATCH_LENGTH);

  clear(): this {
    this.arcs.clear();
    this.numStates = 0;
    return this;
  }

  /** Makes room for this many more states, which `endState` takes for granted. */
  reserveStates(count: number): void {
    if (this.numStates + count <= this.finalWeight.length) return;
    this.finalWeight = grown(this.finalWeight, this.numStates + count);
    this.firstArc = grown(this.firstArc, this.finalWeight.length + 1);
  }

  /** The arcs added since the last call are one state's. */
  endState(finalWeight: number): void {
    this.finalWeight[this.numStates++] = finalWeight;
    this.firstArc[this.numStates] = this.arcs.length;
  }
}

/** For a machine that has no loop of its own. It must have no negative base. */
export function inBulk(fst: ImplicitFst): BulkFst {
  return {
    semiring: fst.semiring,
    start: fst.start,
    expandAll(base, tag, begin, end, into) {
      into.reserveStates(end - begin);
      for (let i = begin; i < end; i++) {
        fst.expand(base[i], tag[i], into.arcs);
        into.endState(fst.final(base[i], tag[i]));
      }
    },
  };
}

/** The reverse of `inBulk`, for an operation that goes state by state. */
export class OneAtATime implements ImplicitFst {
  readonly semiring: Semiring;
  readonly start: ImplicitFst['start'];
  private readonly base = new Int32Array(1);
  private readonly tag = new Int32Array(1);
  private readonly expansion = new Expansion();

  constructor(
    private readonly fst: BulkFst,
    readonly sizeHint: number,
    readonly basesHint: number,
  ) {
    this.semiring = fst.semiring;
    this.start = fst.start;
  }

  final(base: number, tag: number): number {
    return this.expanded(base, tag).finalWeight[0];
  }

  expand(base: number, tag: number, into: ImplicitArcs): void {
    const { arcs } = this.expanded(base, tag);
    for (let arc = 0; arc < arcs.length; arc++)
      into.add(arcs.input[arc], arcs.output[arc], arcs.weight[arc], arcs.base[arc], arcs.tag[arc]);
  }

  private expanded(base: number, tag: number): Expansion {
    if (this.expansion.numStates === 1 && this.base[0] === base && this.tag[0] === tag) return this.expansion;
    this.base[0] = base;
    this.tag[0] = tag;
    this.fst.expandAll(this.base, this.tag, 0, 1, this.expansion.clear());
    return this.expansion;
  }
}
