import { EPSILON } from '../../fst/fst.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { quantize } from '../../fst/semiring.js';
import { IntList } from '../../support/arrays.js';
import { mix } from '../../support/hash.js';

const UNSEEN = 0;
const ON_STACK = 1;
/** Set in every finished fingerprint, so that none reads as one of the two marks above. */
const FINISHED = 1 << 31;
const LABEL_CLASSES = 1 << 16;

/**
 * A hash for each state, such that equivalent states get the same one and few others do. O(V + E).
 *
 * A fingerprint covers all that lies ahead of its state up to the next arc that writes something. Where to
 * stop depends on labels alone, which equivalent states share. If a cycle writes nothing, the first pass
 * notes the input labels that close it and a second pass stops at those too.
 */
export function fingerprints(fst: PackedFst, resolution: number): Int32Array {
  const hashes = new Int32Array(fst.numStates);
  const closesCycle = new Uint8Array(LABEL_CLASSES);
  if (hashBottomUp(fst, resolution, hashes, new Uint8Array(LABEL_CLASSES), closesCycle)) return hashes;
  hashBottomUp(fst, resolution, hashes.fill(UNSEEN), closesCycle, closesCycle);
  return hashes;
}

/** Returns whether it met no cycle. */
function hashBottomUp(
  fst: PackedFst,
  resolution: number,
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
        hashes[state] = mix(hash, quantize(finalWeight[state], resolution) | 0) | FINISHED;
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
      hash = mix(mix(mix(hash, input[arc]), quantize(weight[arc], resolution) | 0), ahead);
      arc++;
    }
  }
  return acyclic;
}
