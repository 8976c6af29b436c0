import { accumulate, IntList } from '../../support/arrays.js';
import { NO_STATE } from '../fst.js';
import type { PackedFst } from '../packed-fst.js';

/** Sweeps to try before indexing the incoming arcs. More settle more machines, and waste more time on the rest. */
const MAX_SWEEPS = 32;

/** The arcs into state `s` are `arc[i]`, from `source[i]`, for `i` in `[first[s], first[s + 1])`. */
interface IncomingArcs {
  first: Int32Array;
  source: Int32Array;
  arc: Int32Array;
}

/** Indexes the arcs by the state that they enter. O(V + E). */
export function incomingArcs(fst: PackedFst): IncomingArcs {
  const { firstArc, next, numStates, numArcs } = fst;
  // Counting two places up lets the filling pass leave each offset where it belongs.
  const first = new Int32Array(numStates + 2);
  for (let arc = 0; arc < numArcs; arc++) first[next[arc] + 2]++;
  accumulate(first);
  const incoming = { first, source: new Int32Array(numArcs), arc: new Int32Array(numArcs) };
  for (let state = 0; state < numStates; state++) {
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      const at = first[next[arc] + 1]++;
      incoming.source[at] = state;
      incoming.arc[at] = arc;
    }
  }
  return incoming;
}

/** Flags the states that a path from the start reaches. O(V + E). */
export function accessibleStates(fst: PackedFst): Uint8Array {
  const { firstArc, next, numStates } = fst;
  const reached = new Uint8Array(numStates);
  if (fst.start === NO_STATE) return reached;
  reached[fst.start] = 1;
  // One sweep is enough when each state comes after some predecessor, as in any machine that we explored.
  for (let state = 0; state < numStates; state++) {
    if (reached[state])
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) reached[next[arc]] = 1;
  }
  return reached.includes(0) ? floodInPlace(reached, firstArc, next) : reached;
}

/** Flags the states from which a path reaches a final state. O(V + E). */
export function coaccessibleStates(fst: PackedFst): Uint8Array {
  const { firstArc, next, numStates } = fst;
  const reached = new Uint8Array(numStates);
  // A few sweeps settle most machines, and cost much less than indexing the incoming arcs.
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    let hasChanged = 0;
    for (let state = numStates - 1; state >= 0; state--) {
      if (reached[state]) continue;
      let leadsOn = fst.isFinal(state) ? 1 : 0;
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) leadsOn |= reached[next[arc]];
      reached[state] = leadsOn;
      hasChanged |= leadsOn;
    }
    if (!hasChanged || !reached.includes(0)) return reached;
  }
  const { first, source } = incomingArcs(fst);
  return floodInPlace(reached, first, source);
}

/** Spreads the flags in `reached` to all their neighbours, and theirs. */
function floodInPlace(reached: Uint8Array, first: Int32Array, neighbour: Int32Array): Uint8Array {
  const queue = new IntList(reached.length);
  for (let state = 0; state < reached.length; state++) if (reached[state]) queue.push(state);
  for (let i = 0; i < queue.length; i++) {
    const state = queue.values[i];
    for (let at = first[state]; at < first[state + 1]; at++) {
      if (reached[neighbour[at]]) continue;
      reached[neighbour[at]] = 1;
      queue.push(neighbour[at]);
    }
  }
  return reached;
}
