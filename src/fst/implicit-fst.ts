import { grown } from '../support/arrays.js';
import { SCRATCH_LENGTH } from '../support/scratch.js';
import type { Semiring } from './semiring.js';

/**
 * A transducer whose states have names instead of numbers, so that it needs no table of the states it has met.
 * Operations on demand are written in this form and stack up for free; the states are numbered once, at the top, by
 * `explore` or `OnDemandFst`.
 *
 * A name is a pair of integers. Its `base` is a state of some underlying machine, and its `tag` tells apart the few
 * states that stand on that one. In L ∘ G, the state that pairs G's state 70 with L's state 3 has base 70 and tag
 * 6: twice 3, plus a filter state of 0. `expand` can find its arcs from those two numbers alone.
 *
 * Some states do not fit in two integers, such as a subset in determinization. Their operation stores them and
 * gives each a serial number. Subset 5 has the base ~5, which is -6. A negative base names the state alone, and its
 * tag is only a hint: a base that the state stands near.
 */
export interface ImplicitFst {
  readonly semiring: Semiring;
  /** `undefined` for the empty machine. */
  readonly start: { base: number; tag: number } | undefined;
  /** Generous guesses at the number of arcs and of bases. */
  readonly sizeHint: number;
  readonly basesHint: number;
  /** Whether any base is negative. */
  readonly usesSerials?: boolean;
  final(base: number, tag: number): number;
  /** Appends the arcs that leave a state. */
  expand(base: number, tag: number, into: ImplicitArcs): void;
}

/** A list of arcs that lead to named states. */
export class ImplicitArcs {
  length = 0;
  input: Int32Array;
  output: Int32Array;
  weight: Float32Array;
  base: Int32Array;
  tag: Int32Array;

  constructor(capacity = 16) {
    this.input = new Int32Array(capacity);
    this.output = new Int32Array(capacity);
    this.weight = new Float32Array(capacity);
    this.base = new Int32Array(capacity);
    this.tag = new Int32Array(capacity);
  }

  clear(): this {
    this.length = 0;
    return this;
  }

  add(input: number, output: number, weight: number, base: number, tag: number): void {
    if (this.length === this.input.length) this.reserve(1);
    const arc = this.length++;
    this.input[arc] = input;
    this.output[arc] = output;
    this.weight[arc] = weight;
    this.base[arc] = base;
    this.tag[arc] = tag;
  }

  /** Makes room for `count` more arcs, for a loop that fills the columns itself. */
  reserve(count: number): void {
    const needed = this.length + count;
    if (needed <= this.input.length) return;
    this.input = grown(this.input, needed);
    this.output = grown(this.output, needed);
    this.weight = grown(this.weight, needed);
    this.base = grown(this.base, needed);
    this.tag = grown(this.tag, needed);
  }
}

/** Arcs that are not expected to outgrow their columns. `ScratchList` says why this needs a class of its own. */
export class ScratchArcs extends ImplicitArcs {
  constructor(capacity = SCRATCH_LENGTH) {
    super(capacity);
  }
}
