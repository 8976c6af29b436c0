import { EPSILON } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { accessibleStates, coaccessibleStates } from './reachability.js';

export interface FstSummary {
  states: number;
  arcs: number;
  start: number;
  finalStates: number;
  inputEpsilons: number;
  outputEpsilons: number;
  selfLoops: number;
  /** The states on some path from the start to a final state. A machine is trim if that is all of them. */
  usefulStates: number;
}

/** Counts the parts of a machine. O(V + E). */
export function summarize(fst: PackedFst): FstSummary {
  const { firstArc, input, output, next, numStates, numArcs, start } = fst;
  const accessible = accessibleStates(fst);
  const coaccessible = coaccessibleStates(fst);
  const counts = { finalStates: 0, inputEpsilons: 0, outputEpsilons: 0, selfLoops: 0, usefulStates: 0 };
  for (let state = 0; state < numStates; state++) {
    counts.finalStates += +fst.isFinal(state);
    counts.usefulStates += accessible[state] & coaccessible[state];
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      counts.inputEpsilons += +(input[arc] === EPSILON);
      counts.outputEpsilons += +(output[arc] === EPSILON);
      counts.selfLoops += +(next[arc] === state);
    }
  }
  return { states: numStates, arcs: numArcs, start, ...counts };
}
