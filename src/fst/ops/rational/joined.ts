import { EPSILON, type Fst, NO_STATE } from '../../fst.js';
import type { ImplicitArcs, ImplicitFst } from '../../implicit-fst.js';
import { OnDemandFst } from '../../on-demand.js';
import { commonSemiring, type Semiring } from '../../semiring.js';

// Union, concatenation and closure all set machines side by side and join them with ε-arcs.

/**
 * Returns the paths of any of the machines, computed on demand.
 *
 * Requires machines of one semiring.
 *
 * Cost: O(1) a state beyond its arcs.
 *
 * See Mohri, Pereira and Riley, "A Rational Design for a Weighted Finite-State Transducer Library", section 1.2.
 *
 * @example
 * weightOf(union(linearAcceptor([1]), linearAcceptor([2])), { input: [2], output: [2] }); // => 0
 */
export function union(first: Fst, ...others: Fst[]): Fst {
  const parts = [first, ...others];
  return new OnDemandFst(
    new Joined(parts, {
      entries: [...parts.keys()],
      acceptsEmpty: false,
      after: () => undefined,
      mayEnd: () => true,
    }),
  );
}

/**
 * Returns a path of each machine in turn, computed on demand.
 *
 * Requires machines of one semiring.
 *
 * Cost: O(1) a state beyond its arcs.
 *
 * See Mohri, Pereira and Riley, "A Rational Design for a Weighted Finite-State Transducer Library", section 1.2.
 *
 * @example
 * bestPaths(concat(linearAcceptor([1]), linearAcceptor([2])))[0].input; // => [1, 2]
 */
export function concat(first: Fst, ...others: Fst[]): Fst {
  const isLast = (part: number): boolean => part === others.length;
  const after = (part: number): number | undefined => (isLast(part) ? undefined : part + 1);
  return new OnDemandFst(
    new Joined([first, ...others], { entries: [0], acceptsEmpty: false, after, mayEnd: isLast }),
  );
}

/**
 * Returns any number of the machine's paths in turn, or for `plus` at least one, computed on demand.
 *
 * Requires nothing of the machine.
 *
 * Cost: O(1) a state beyond its arcs.
 *
 * See Mohri, Pereira and Riley, "A Rational Design for a Weighted Finite-State Transducer Library", section 1.2.
 *
 * @example
 * weightOf(closure(linearAcceptor([1])), { input: [1, 1], output: [1, 1] }); // => 0
 */
export function closure(fst: Fst, kind: 'star' | 'plus' = 'star'): Fst {
  return new OnDemandFst(
    new Joined([fst], { entries: [0], acceptsEmpty: kind === 'star', after: () => 0, mayEnd: () => true }),
  );
}

interface Wiring {
  /** The parts that the start leads to. */
  entries: number[];
  acceptsEmpty: boolean;
  /** The part that a part's final states lead on to, and whether they stay final. */
  after(part: number): number | undefined;
  mayEnd(part: number): boolean;
}

/** A state's base is its state in a part, and its tag is that part. The tag after the last is a new start. */
class Joined implements ImplicitFst {
  readonly semiring: Semiring;
  readonly start: ImplicitFst['start'];
  readonly sizeHint: number;
  readonly basesHint: number;

  constructor(
    private readonly parts: Fst[],
    private readonly wiring: Wiring,
  ) {
    this.semiring = commonSemiring(parts);
    this.sizeHint = parts.reduce((sum, part) => sum + part.sizeHint + part.numStates, 1);
    this.basesHint = Math.max(...parts.map((part) => part.numStates));
    const entries = wiring.entries.filter((part) => parts[part].start !== NO_STATE);
    if (wiring.acceptsEmpty || entries.length > 1) this.start = { base: 0, tag: parts.length };
    else this.start = entries.length === 0 ? undefined : { base: parts[entries[0]].start, tag: entries[0] };
  }

  final(state: number, part: number): number {
    if (part === this.parts.length) return this.wiring.acceptsEmpty ? this.semiring.one : this.semiring.zero;
    return this.wiring.mayEnd(part) ? this.parts[part].final(state) : this.semiring.zero;
  }

  expand(state: number, part: number, into: ImplicitArcs): void {
    if (part === this.parts.length) {
      for (const entry of this.wiring.entries) this.enter(entry, this.semiring.one, into);
      return;
    }
    const { input, output, weight, next, begin, end } = this.parts[part].arcs(state);
    for (let arc = begin; arc < end; arc++) into.add(input[arc], output[arc], weight[arc], next[arc], part);
    const after = this.wiring.after(part);
    if (after !== undefined) this.enter(after, this.parts[part].final(state), into);
  }

  private enter(part: number, weight: number, into: ImplicitArcs): void {
    const { start } = this.parts[part];
    if (start !== NO_STATE && weight !== this.semiring.zero) into.add(EPSILON, EPSILON, weight, start, part);
  }
}
