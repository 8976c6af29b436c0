import { asWords, IntList, warmAt } from '../../../support/arrays.js';
import { mix } from '../../../support/hash.js';
import { SCRATCH_LENGTH, ScratchList, SLICE } from '../../../support/scratch.js';
import { MAX_RANGES } from '../../../threads/ranges.js';
import { EPSILON } from '../../fst.js';
import type { PackedFst } from '../../packed-fst.js';
import type { Quantizer } from '../../quantizer.js';

const UNSEEN = 0;
/** The hash values from 1 up to this are reserved as marks, each saying which thread has the state on its stack. */
const LAST_MARK = MAX_RANGES;
/** Input labels are flagged modulo this, so the flags fit in 64 kB. A collision only makes fingerprints stop early. */
export const LABEL_CLASSES = 1 << 16;

/**
 * A hash for each state, such that equivalent states get the same one and few others do. O(V + E).
 *
 * A fingerprint covers all that lies ahead of its state up to the next arc that writes something. Where to stop
 * depends on labels alone, which equivalent states share. If a cycle writes nothing, the first pass notes the input
 * labels that close it and a second pass stops at those too.
 *
 *     1 -a:ε-> 2 -b:x-> 3
 *     4 -a:ε-> 5 -b:x-> 6
 *     7 -a:ε-> 8 -c:x-> 9
 *
 * States 1 and 4 both hash "a, then b:x", so they are merge candidates. Whether they merge depends on 3 and 6,
 * which `Refinement` settles. State 7 hashes differently, and is never compared with them.
 */
export function fingerprints(fst: PackedFst, quantizer: Quantizer): Int32Array {
  const hashes = new Int32Array(fst.numStates);
  const closesCycle = new Uint8Array(LABEL_CLASSES);
  const hashAll = (stopsAt: Uint8Array): boolean =>
    bottomUpHasher(fst, quantizer, { hashes, stopsAt, closesCycle }, 0)(0, fst.numStates);
  if (hashAll(new Uint8Array(LABEL_CLASSES))) return hashes;
  hashes.fill(UNSEEN);
  hashAll(closesCycle);
  return hashes;
}

export interface Hashing {
  /** All 0 at first. */
  hashes: Int32Array;
  /** Flags on input labels: those to look no further than, and those that were found to close a cycle. */
  stopsAt: Uint8Array;
  closesCycle: Uint8Array;
}

/**
 * The function returned hashes the states `[begin, end)` and those that they depend on, and tells whether it has met
 * no cycle.
 *
 * Threads may do this at once on the same hashes, with no lock. One that meets a state on another's stack hashes it
 * too, and both come to the same value.
 */
export function bottomUpHasher(
  fst: PackedFst,
  quantizer: Quantizer,
  { hashes, stopsAt, closesCycle }: Hashing,
  thread: number,
): (begin: number, end: number) => boolean {
  const onStack = thread + 1;
  const { firstArc, input, output, weight, next, finalWeight, semiring } = fst;
  const suspended = new IntList();
  const far = new ScratchList(Math.min(fst.numArcs, SCRATCH_LENGTH));
  const [finalWords, ...columns] = [finalWeight, input, output, weight, next].map(asWords);
  let isAcyclic = true;

  const hashFrom = (root: number): void => {
    let state = root;
    let arc = firstArc[root];
    let hash = 0;
    hashes[root] = onStack;
    for (;;) {
      if (arc === firstArc[state + 1]) {
        if (finalWeight[state] !== semiring.zero)
          hash = mix(hash, quantizer.quantize(finalWeight[state]) | 0);
        hashes[state] = unlikeMarks(hash);
        if (suspended.length === 0) return;
        hash = suspended.pop();
        arc = suspended.pop();
        state = suspended.pop();
      }
      const cell = quantizer.quantize(weight[arc]) | 0;
      let ahead = output[arc];
      if (ahead === EPSILON && !stopsAt[input[arc] & (LABEL_CLASSES - 1)]) {
        ahead = hashes[next[arc]];
        if (ahead === onStack) {
          closesCycle[input[arc] & (LABEL_CLASSES - 1)] = 1;
          isAcyclic = false;
        } else if (ahead >>> 0 <= LAST_MARK) {
          suspended.push(state);
          suspended.push(arc);
          suspended.push(hash);
          state = next[arc];
          arc = firstArc[state];
          hash = 0;
          hashes[state] = onStack;
          continue;
        }
      }
      hash = mix(mix(hash, input[arc] + Math.imul(cell, 0x9e3779b1)), ahead);
      arc++;
    }
  };

  /** Prefetches the unhashed states outside a slice that it depends on, in loops whose cache misses overlap. */
  const warmTargets = (begin: number, end: number): void => {
    far.resize(firstArc[end] - firstArc[begin]);
    const places = far.values;
    let numFar = 0;
    let numUnseen = 0;
    for (let arc = firstArc[begin], last = firstArc[end]; arc < last; arc++) {
      places[numFar] = next[arc];
      numFar += +(output[arc] === EPSILON) & +((next[arc] - begin) >>> 0 >= SLICE);
    }
    for (let i = 0; i < numFar; i++) {
      places[numUnseen] = places[i];
      numUnseen += +(hashes[places[i]] === UNSEEN);
    }
    warmAt(finalWords, places, 0, numUnseen);
    for (let i = 0; i < numUnseen; i++) places[i] = Math.min(firstArc[places[i]], next.length - 1);
    for (const column of columns) warmAt(column, places, 0, numUnseen);
  };

  // Arcs mostly lead to higher states, so going down finds most successors finished.
  const hashDown = (begin: number, end: number): void => {
    for (let root = end - 1; root >= begin; root--) if (hashes[root] === UNSEEN) hashFrom(root);
  };
  return (begin, end) => {
    for (let last = end; last > begin; last -= SLICE) {
      const first = Math.max(last - SLICE, begin);
      warmTargets(first, last);
      hashDown(first, last);
    }
    return isAcyclic;
  };
}

/** Moves a hash off the reserved values. A flag bit would be simpler, but a large graph needs all 32 bits of hash. */
function unlikeMarks(hash: number): number {
  return hash >>> 0 <= LAST_MARK ? ~hash : hash;
}

/** Folds each state's successors' fingerprints into its own, so that it sees one arc further. O(V + E). */
export function deepen({ firstArc, next, numStates }: PackedFst, hashes: Int32Array): Int32Array {
  const deeper = new Int32Array(numStates);
  for (let state = 0; state < numStates; state++) {
    let hash = hashes[state];
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) hash = mix(hash, hashes[next[arc]] + 1);
    deeper[state] = hash;
  }
  return deeper;
}

/** Makes each fingerprint cover its state's whole future. `order` is a topological order of the states. */
export function deepenFullyInPlace(
  { firstArc, next }: PackedFst,
  hashes: Int32Array,
  order: Int32Array,
): void {
  for (let i = order.length - 1; i >= 0; i--) {
    const state = order[i];
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++)
      hashes[state] = mix(hashes[state], hashes[next[arc]] + 1);
  }
}
