import { InputError } from '../../support/errors.js';
import { type Fst, NO_STATE } from '../fst.js';
import { materialize } from '../on-demand.js';
import type { PackedFst } from '../packed-fst.js';
import { isNear } from '../quantizer.js';
import { LOG, PROBABILITY, type Semiring } from '../semiring.js';
import { closed, closeInPlace } from './all-pairs.js';
import { incomingArcs } from './reachability.js';
import { FifoQueue, OrderedQueue, PriorityQueue, type StateQueue } from './state-queues.js';
import { topologicalOrder } from './top-sort.js';

/** A smaller change in a distance is not passed on. This is near the precision of the 32-bit weights. */
export const DEFAULT_TOLERANCE = 1e-6;
/** A sum still growing after this many turns is taken to diverge. More sum slower series, but reject others later. */
const MAX_TURNS = 20_000;
/** Sweeps to try before indexing the incoming arcs. More settle more machines, and waste more time on the rest. */
const MAX_SWEEPS = 24;
/** A series that is still going after this many turns has a long tail, which stopping at the tolerance would lose. */
const SLOW_TURNS = 500;
/** The most states that are summed in closed form. The work is cubic, and this many take about a second at worst. */
const MAX_STATES = 300;

/** Arcs by state, in either direction: those of state `s` are `[first[s], first[s + 1])`. */
interface Edges {
  first: Int32Array;
  neighbour: Int32Array;
  weight: Float32Array;
}

/**
 * Returns, for each state, the ⊕-sum of the weights of all paths to it from the start: Mohri's generic
 * single-source algorithm. Cycles are summed until they add less than `tolerance`.
 *
 * Requires cycles whose weights have a sum, and throws an `InputError` otherwise.
 *
 * Cost: O(V + E) if acyclic, O(E log V) in a semiring with a best path and no arc better than one, and otherwise
 * O(E) for each time round the cycles.
 *
 * @example
 * const builder = new FstBuilder(TROPICAL);
 * builder.start = builder.addState();
 * builder.setFinal(builder.addState());
 * builder.addArc(0, 1, 1, 2, 1);
 * builder.addArc(0, 2, 2, 5, 1);
 * [...distancesFromStart(builder.build())]; // => [0, 2]
 */
export function distancesFromStart(original: Fst, tolerance: number = DEFAULT_TOLERANCE): Float64Array {
  const fst = materialize(original);
  const distance = new Float64Array(fst.numStates).fill(fst.semiring.zero);
  if (fst.start === NO_STATE) return distance;
  distance[fst.start] = fst.semiring.one;
  const queue = queueFor(fst, distance, topologicalOrder(fst));
  const edges = { first: fst.firstArc, neighbour: fst.next, weight: fst.weight };
  return spreadInPlace(fst.semiring, edges, distance, queue, tolerance);
}

/**
 * Returns, for each state, the ⊕-sum of the weights of all paths from it to a final state, the final weight
 * included.
 *
 * Requires cycles whose weights have a sum, and throws an `InputError` otherwise.
 *
 * Cost: as `distancesFromStart`.
 *
 * See Mohri, "Statistical Natural Language Processing", under "Weight pushing".
 *
 * @example
 * const builder = new FstBuilder(TROPICAL);
 * builder.start = builder.addState();
 * builder.setFinal(builder.addState());
 * builder.addArc(0, 1, 1, 2, 1);
 * builder.addArc(0, 2, 2, 5, 1);
 * [...distancesToFinal(builder.build())]; // => [2, 0]
 */
export function distancesToFinal(original: Fst, tolerance: number = DEFAULT_TOLERANCE): Float64Array {
  const fst = materialize(original);
  const swept = fst.semiring.cost && sweepToFinal(fst);
  if (swept) return swept;
  const { first, source, arc } = incomingArcs(fst);
  const weight = new Float32Array(arc.length);
  for (let i = 0; i < arc.length; i++) weight[i] = fst.weight[arc[i]];
  const distance = new Float64Array(fst.finalWeight);
  const queue = queueFor(fst, distance, topologicalOrder(fst)?.reverse());
  return spreadInPlace(fst.semiring, { first, neighbour: source, weight }, distance, queue, tolerance);
}

/**
 * Returns the ⊕-sum of the weights of all of a machine's paths.
 *
 * Requires cycles whose weights have a sum, and throws an `InputError` otherwise.
 *
 * Cost: one `distancesFromStart`.
 *
 * @example
 * const builder = new FstBuilder(TROPICAL);
 * builder.start = builder.addState();
 * builder.setFinal(builder.addState());
 * builder.addArc(0, 1, 1, 2, 1);
 * builder.addArc(0, 2, 2, 5, 1);
 * totalWeight(builder.build()); // => 2
 */
export function totalWeight(original: Fst, tolerance: number = DEFAULT_TOLERANCE): number {
  const fst = materialize(original);
  const { semiring } = fst;
  return distancesFromStart(fst, tolerance).reduce(
    (sum, distance, state) => semiring.plus(sum, semiring.times(distance, fst.final(state))),
    semiring.zero,
  );
}

/**
 * Where the best path wins, a few sweeps from the last state to the first settle most machines, and cost much less
 * than indexing the incoming arcs. Returns `undefined` if the distances have not settled.
 */
function sweepToFinal(fst: PackedFst): Float64Array | undefined {
  const distance = new Float64Array(fst.finalWeight);
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) if (!relaxInPlace(fst, distance)) return distance;
  return undefined;
}

/** Returns whether any distance changed. */
function relaxInPlace(fst: PackedFst, distance: Float64Array): boolean {
  const { semiring, firstArc, weight, next, numStates } = fst;
  let hasChanged = false;
  for (let state = numStates - 1; state >= 0; state--) {
    let best = distance[state];
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++)
      best = semiring.plus(best, semiring.times(weight[arc], distance[next[arc]]));
    hasChanged ||= best !== distance[state];
    distance[state] = best;
  }
  return hasChanged;
}

function queueFor(fst: PackedFst, distance: Float64Array, order: Int32Array | undefined): StateQueue {
  if (order) return new OrderedQueue(order);
  const { semiring, weight } = fst;
  if (!semiring.cost) return new FifoQueue(fst.numStates);
  const neutral = semiring.cost(semiring.one);
  for (let arc = 0; arc < weight.length; arc++)
    if (semiring.cost(weight[arc]) < neutral) return new FifoQueue(fst.numStates);
  return new PriorityQueue((state) => semiring.cost?.(distance[state]) as number);
}

/** Mohri's generic algorithm. `unspread` is the weight that a state has gained and not yet passed to its neighbours. */
function spreadInPlace(
  semiring: Semiring,
  edges: Edges,
  distance: Float64Array,
  queue: StateQueue,
  tolerance: number,
): Float64Array {
  const { first, neighbour, weight } = edges;
  const unspread = distance.slice();
  const initial = semiring.cost ? undefined : distance.slice();
  for (let state = 0; state < distance.length; state++)
    if (distance[state] !== semiring.zero) queue.add(state);
  let hasTriedClosedForm = false;
  while (queue.size > 0) {
    if (initial && queue.round > distance.length + SLOW_TURNS && !hasTriedClosedForm) {
      const sums = sumInClosedForm(semiring, edges, initial);
      if (sums) return sums;
      hasTriedClosedForm = true;
    }
    requireProgress(semiring, queue.round, distance.length);
    const state = queue.take();
    const gain = unspread[state];
    if (gain === semiring.zero) continue;
    unspread[state] = semiring.zero;
    for (let edge = first[state]; edge < first[state + 1]; edge++) {
      const to = neighbour[edge];
      const extra = semiring.times(gain, weight[edge]);
      const sum = semiring.plus(distance[to], extra);
      if (sum === distance[to]) continue;
      const isNews = !isNear(semiring, sum, distance[to], tolerance);
      unspread[to] = semiring.plus(unspread[to], extra);
      distance[to] = sum;
      if (isNews) queue.add(to);
    }
  }
  return distance;
}

export function requireProgress(semiring: Semiring, round: number, numStates: number): void {
  if (round <= numStates + (semiring.cost ? 1 : MAX_TURNS)) return;
  const doubt = semiring.cost ? '' : ', or one that converges too slowly to find';
  throw new InputError({ cause: `the weights of the machine's cycles have no ${semiring.name} sum${doubt}` });
}

/**
 * The sum of all paths to each state, where `initial` weighs their beginnings. Lehmann's elimination sums each cycle
 * in closed form, however slowly its series converges. Gives `undefined` if there is no sum, or the machine is too
 * large or of another semiring.
 */
function sumInClosedForm(
  semiring: Semiring,
  { first, neighbour, weight }: Edges,
  initial: Float64Array,
): Float64Array | undefined {
  const { zero } = semiring;
  const size = initial.length;
  if (size > MAX_STATES || (semiring !== LOG && semiring !== PROBABILITY)) return undefined;
  const rows = Array.from({ length: size }, (_, state) => {
    const row = new Array<number>(size).fill(zero);
    for (let edge = first[state]; edge < first[state + 1]; edge++)
      row[neighbour[edge]] = semiring.plus(row[neighbour[edge]], weight[edge]);
    return row;
  });
  const sums = [...initial];
  closeInPlace([...rows, sums], size, closed(semiring));
  return sums.includes(Number.NaN) ? undefined : Float64Array.from(sums);
}
