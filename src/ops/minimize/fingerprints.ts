import { EPSILON } from '../../fst/fst.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import type { Quantizer } from '../../fst/quantizer.js';
import { IntList } from '../../support/arrays.js';
import { mix } from '../../support/hash.js';

const UNSEEN = 0;
const ON_STACK = 1;
/**
 * Input labels are flagged modulo this. Two that collide only make fingerprints stop early. A judgement, with no
 * measurement on record: it keeps the flags in 64 kB.
 */
const LABEL_CLASSES = 1 << 16;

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
  if (hashBottomUp(fst, quantizer, hashes, new Uint8Array(LABEL_CLASSES), closesCycle)) return hashes;
  hashBottomUp(fst, quantizer, hashes.fill(UNSEEN), closesCycle, closesCycle);
  return hashes;
}

/** Returns whether it met no cycle. */
function hashBottomUp(
  fst: PackedFst,
  quantizer: Quantizer,
  hashes: Int32Array,
  stopsAt: Uint8Array,
  closesCycle: Uint8Array,
): boolean {
  const { firstArc, input, output, weight, next, finalWeight } = fst;
  const suspended = new IntList();
  let acyclic = true;
  // Arcs mostly lead to higher states, so going down finds most successors finished.
  for (let root = fst.numStates - 1; root >= 0; root--) {
    if (hashes[root] !== UNSEEN) continue;
    let state = root;
    let arc = firstArc[root];
    let hash = 0;
    hashes[root] = ON_STACK;
    for (;;) {
      if (arc === firstArc[state + 1]) {
        hashes[state] = unlikeMarks(
          fst.isFinal(state) ? mix(hash, quantizer.quantize(finalWeight[state]) | 0) : hash,
        );
        if (suspended.length === 0) break;
        hash = suspended.pop();
        arc = suspended.pop();
        state = suspended.pop();
      }
      let ahead = output[arc];
      if (ahead === EPSILON && !stopsAt[input[arc] % LABEL_CLASSES]) {
        ahead = hashes[next[arc]];
        if (ahead === UNSEEN) {
          suspended.push(state);
          suspended.push(arc);
          suspended.push(hash);
          state = next[arc];
          arc = firstArc[state];
          hash = 0;
          hashes[state] = ON_STACK;
          continue;
        }
        if (ahead === ON_STACK) {
          closesCycle[input[arc] % LABEL_CLASSES] = 1;
          acyclic = false;
        }
      }
      hash = mix(mix(mix(hash, input[arc]), quantizer.quantize(weight[arc]) | 0), ahead);
      arc++;
    }
  }
  return acyclic;
}

/** A large graph needs all 32 bits to tell its states apart, so none is spared as a flag. */
function unlikeMarks(hash: number): number {
  return hash === UNSEEN || hash === ON_STACK ? ~hash : hash;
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

/** For an acyclic machine, given its states in topological order: fingerprints of whole futures. */
export function deepenFully({ firstArc, next }: PackedFst, hashes: Int32Array, order: Int32Array): void {
  for (let i = order.length - 1; i >= 0; i--) {
    const state = order[i];
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++)
      hashes[state] = mix(hashes[state], hashes[next[arc]] + 1);
  }
}
