import { IntList, MAX_LENGTH } from '../../support/arrays.js';
import { IndexSorter } from '../../support/sort.js';
import { explore } from '../explore.js';
import { EPSILON, type Fst, NO_STATE } from '../fst.js';
import { ImplicitArcs, type ImplicitFst } from '../implicit-fst.js';
import type { PackedFst } from '../packed-fst.js';
import { isNear } from '../quantizer.js';
import type { Semiring } from '../semiring.js';
import { DEFAULT_TOLERANCE, requireProgress } from './shortest-distance.js';
import { FifoQueue } from './state-queues.js';
import { trim } from './trim.js';

/**
 * Returns an equivalent trim machine with no arc that both reads and writes ε. Each state takes over the arcs of
 * its ε-closure.
 *
 * Requires ε-cycles that have a sum, which is found to within `tolerance`.
 *
 * Cost: a shortest distance over each ε-closure. The result can have O(VE) arcs.
 *
 * See Mohri, Pereira and Riley, "A Rational Design for a Weighted Finite-State Transducer Library", section 2.1.
 *
 * @example
 * removeEpsilons(linearAcceptor([1, EPSILON, 2])).numArcs; // => 2
 */
export function removeEpsilons(fst: Fst, tolerance: number = DEFAULT_TOLERANCE): PackedFst {
  return removeEpsilonsCounting(fst, () => {}, tolerance);
}

/** As `removeEpsilons`, but tells `count` how many arcs each state takes over. `count` may throw to stop the work. */
export function removeEpsilonsCounting(
  fst: Fst,
  count: (numArcs: number) => void,
  tolerance: number = DEFAULT_TOLERANCE,
): PackedFst {
  const useful = trim(fst);
  return useful.start === NO_STATE ? useful : explore(new EpsilonRemoval(useful, tolerance, count));
}

class EpsilonRemoval implements ImplicitFst {
  readonly semiring: Semiring;
  readonly start: ImplicitFst['start'];
  readonly sizeHint: number;
  readonly basesHint = 0;
  readonly usesSerials = true;
  /** The ε-closure of `closed`, with each member's distance. All other distances are zero. */
  private closed = NO_STATE;
  private readonly members = new IntList();
  private readonly distance: Float64Array;
  private readonly unspread: Float64Array;
  private readonly queue: FifoQueue;
  private readonly gathered = new ImplicitArcs();
  private readonly sorter = new IndexSorter();

  constructor(
    private readonly fst: PackedFst,
    private readonly tolerance: number,
    private readonly count: (numArcs: number) => void,
  ) {
    this.semiring = fst.semiring;
    this.start = { base: ~fst.start, tag: 0 };
    this.sizeHint = Math.min(4 * fst.numArcs + fst.numStates, MAX_LENGTH);
    this.distance = new Float64Array(fst.numStates).fill(fst.semiring.zero);
    this.unspread = this.distance.slice();
    this.queue = new FifoQueue(fst.numStates);
  }

  final(base: number): number {
    const { semiring, members, distance } = this;
    this.close(~base);
    let total = semiring.zero;
    for (let i = 0; i < members.length; i++) {
      const state = members.values[i];
      if (this.fst.isFinal(state))
        total = semiring.plus(total, semiring.times(distance[state], this.fst.final(state)));
    }
    return total;
  }

  /** Arcs that agree in their labels and their target become one. */
  expand(base: number, _tag: number, into: ImplicitArcs): void {
    this.close(~base);
    const { input, output, weight, base: next, length } = this.gather();
    this.count(length);
    const order = this.sorter.sort(0, length, input, output, next);
    for (let i = 0; i < length; ) {
      const arc = order[i];
      let total = weight[arc];
      for (i++; i < length; i++) {
        const other = order[i];
        if (next[other] !== next[arc] || input[other] !== input[arc] || output[other] !== output[arc]) break;
        total = this.semiring.plus(total, weight[other]);
      }
      into.add(input[arc], output[arc], total, ~next[arc], next[arc]);
    }
  }

  private gather(): ImplicitArcs {
    const { firstArc, input, output, weight, next } = this.fst;
    const gathered = this.gathered.clear();
    for (let i = 0; i < this.members.length; i++) {
      const state = this.members.values[i];
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
        if (input[arc] === EPSILON && output[arc] === EPSILON) continue;
        const total = this.semiring.times(this.distance[state], weight[arc]);
        gathered.add(input[arc], output[arc], total, next[arc], 0);
      }
    }
    return gathered;
  }

  private close(source: number): void {
    if (source === this.closed) return;
    const { semiring, members, distance, unspread, queue } = this;
    const { firstArc, input, output, weight, next } = this.fst;
    while (members.length > 0) {
      const state = members.pop();
      distance[state] = unspread[state] = semiring.zero;
    }
    this.closed = source;
    members.push(source);
    distance[source] = unspread[source] = semiring.one;
    const firstRound = queue.round;
    for (queue.add(source); queue.size > 0; ) {
      requireProgress(semiring, queue.round - firstRound, members.length);
      const state = queue.take();
      const gain = unspread[state];
      unspread[state] = semiring.zero;
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
        if (input[arc] !== EPSILON || output[arc] !== EPSILON) continue;
        const to = next[arc];
        const extra = semiring.times(gain, weight[arc]);
        const sum = semiring.plus(distance[to], extra);
        if (sum === distance[to]) continue;
        if (distance[to] === semiring.zero) members.push(to);
        if (!isNear(semiring, sum, distance[to], this.tolerance)) queue.add(to);
        distance[to] = sum;
        unspread[to] = semiring.plus(unspread[to], extra);
      }
    }
  }
}
