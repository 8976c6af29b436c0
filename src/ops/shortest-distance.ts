import type { PackedFst } from '../fst/packed-fst.js';
import { InputError } from '../support/errors.js';
import { incomingArcs } from './reachability.js';

const DEFAULT_TOLERANCE = 1e-6;
/** Cycles whose mass is this close to 1, or more, are taken to have no finite sum. */
const MAX_EXTRA_VISITS = 20_000;

/**
 * For each state, the ⊕-sum of the weights of all paths from it to a final state: Mohri's generic
 * single-source algorithm with a first-in, first-out queue. Cycles are summed until they add less than
 * `tolerance`. O(VE) at worst in the tropical semiring, and near O(E) in practice.
 */
export function distancesToFinal(fst: PackedFst, tolerance: number = DEFAULT_TOLERANCE): Float64Array {
  const { semiring, numStates, weight } = fst;
  const { first, source, arc } = incomingArcs(fst);
  const distance = Float64Array.from(fst.finalWeight);
  const unrelaxed = distance.slice();
  const queue = new StateQueue(numStates);
  for (let state = numStates - 1; state >= 0; state--) if (fst.isFinal(state)) queue.add(state);

  while (queue.size > 0) {
    if (queue.round > numStates + MAX_EXTRA_VISITS) {
      throw new InputError({ cause: `the weights of the machine's cycles have no ${semiring.name} sum` });
    }
    const state = queue.take();
    const gain = unrelaxed[state];
    unrelaxed[state] = semiring.zero;
    for (let at = first[state]; at < first[state + 1]; at++) {
      const from = source[at];
      const extra = semiring.times(weight[arc[at]], gain);
      const sum = semiring.plus(distance[from], extra);
      if (sum === distance[from] || Math.abs(sum - distance[from]) <= tolerance) continue;
      distance[from] = sum;
      unrelaxed[from] = semiring.plus(unrelaxed[from], extra);
      queue.add(from);
    }
  }
  return distance;
}

/** A first-in, first-out queue that holds each state at most once. */
class StateQueue {
  size = 0;
  /** How many times everything that was waiting has been taken. */
  round = 0;
  private leftInRound = 0;
  private head = 0;
  private readonly ring: Int32Array;
  private readonly isWaiting: Uint8Array;

  constructor(numStates: number) {
    this.ring = new Int32Array(numStates);
    this.isWaiting = new Uint8Array(numStates);
  }

  add(state: number): void {
    if (this.isWaiting[state]) return;
    this.isWaiting[state] = 1;
    this.ring[(this.head + this.size++) % this.ring.length] = state;
  }

  take(): number {
    if (this.leftInRound-- === 0) {
      this.leftInRound = this.size - 1;
      this.round++;
    }
    const state = this.ring[this.head];
    this.head = (this.head + 1) % this.ring.length;
    this.size--;
    this.isWaiting[state] = 0;
    return state;
  }
}
