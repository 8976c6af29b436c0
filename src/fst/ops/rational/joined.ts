import { EPSILON, type Fst, NO_STATE } from '../../fst.js';
import type { ImplicitArcs } from '../../implicit-fst.js';
import { OnDemandFst } from '../../on-demand.js';
import { commonSemiring } from '../../semiring.js';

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
  const machines = [first, ...others];
  const entries = [...machines.keys()];
  return joined(machines, { entries, acceptsEmpty: false, after: () => undefined, mayEnd: () => true });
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
  const isLast = (index: number): boolean => index === others.length;
  const after = (index: number): number | undefined => (isLast(index) ? undefined : index + 1);
  return joined([first, ...others], { entries: [0], acceptsEmpty: false, after, mayEnd: isLast });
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
  return joined([fst], { entries: [0], acceptsEmpty: kind === 'star', after: () => 0, mayEnd: () => true });
}

interface Wiring {
  /** The machines that the start leads to. */
  entries: number[];
  acceptsEmpty: boolean;
  /** The machine that a machine's final states lead on to, and whether they stay final. */
  after(index: number): number | undefined;
  mayEnd(index: number): boolean;
}

/** A state's base is its state in one of `machines`, and its tag is that machine's index, or `newStart`. */
function joined(machines: Fst[], { entries, acceptsEmpty, after, mayEnd }: Wiring): Fst {
  const semiring = commonSemiring(machines);
  const newStart = machines.length;
  const starts = entries
    .map((tag) => ({ base: machines[tag].start, tag }))
    .filter(({ base }) => base !== NO_STATE);
  const enter = (index: number, weight: number, into: ImplicitArcs): void => {
    const { start } = machines[index];
    if (start !== NO_STATE && weight !== semiring.zero) into.add(EPSILON, EPSILON, weight, start, index);
  };
  return new OnDemandFst({
    semiring,
    start: acceptsEmpty || starts.length > 1 ? { base: 0, tag: newStart } : starts.at(0),
    sizeHint: machines.reduce((sum, fst) => sum + fst.sizeHint + fst.numStates, 1),
    basesHint: Math.max(...machines.map((fst) => fst.numStates)),
    final(state, index) {
      if (index === newStart) return acceptsEmpty ? semiring.one : semiring.zero;
      return mayEnd(index) ? machines[index].final(state) : semiring.zero;
    },
    expand(state, index, into) {
      if (index === newStart) {
        for (const entry of entries) enter(entry, semiring.one, into);
        return;
      }
      const { input, output, weight, next, begin, end } = machines[index].arcs(state);
      for (let arc = begin; arc < end; arc++)
        into.add(input[arc], output[arc], weight[arc], next[arc], index);
      const following = after(index);
      if (following !== undefined) enter(following, machines[index].final(state), into);
    },
  });
}
