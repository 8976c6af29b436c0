import { inSlices } from '../../support/scratch.js';
import { EPSILON } from '../fst.js';
import type { PackedFst } from '../packed-fst.js';
import { accessibleStates, coaccessibleStates } from './reachability.js';

export interface FstCounts {
  finalStates: number;
  inputEpsilons: number;
  outputEpsilons: number;
  selfLoops: number;
}

export interface FstSummary extends FstCounts {
  states: number;
  arcs: number;
  start: number;
  /** The states on some path from the start to a final state. A machine is trim if that is all of them. */
  usefulStates: number;
}

export function summarize(fst: PackedFst): FstSummary {
  const { numStates, numArcs, start } = fst;
  const accessible = accessibleStates(fst);
  const coaccessible = coaccessibleStates(fst);
  let usefulStates = 0;
  for (let state = 0; state < numStates; state++) usefulStates += accessible[state] & coaccessible[state];
  return { states: numStates, arcs: numArcs, start, ...pieceCounter(fst)(numStates, 0), usefulStates };
}

/**
 * Returns a function that counts in the first `numStates` of `piece`, which holds a machine's states from `firstState`
 * on.
 */
export function pieceCounter(piece: PackedFst): (numStates: number, firstState: number) => FstCounts {
  const { firstArc, input, output, next, finalWeight, semiring } = piece;
  let [counts, offset] = [addCounts([]), 0];
  const add = inSlices((begin, end) => {
    let inputEpsilons = 0;
    let outputEpsilons = 0;
    let selfLoops = 0;
    for (let state = begin; state < end; state++) {
      if (finalWeight[state] !== semiring.zero) counts.finalStates++;
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
        inputEpsilons += +(input[arc] === EPSILON);
        outputEpsilons += +(output[arc] === EPSILON);
        selfLoops += +(next[arc] === offset + state);
      }
    }
    counts.inputEpsilons += inputEpsilons;
    counts.outputEpsilons += outputEpsilons;
    counts.selfLoops += selfLoops;
  });
  return (numStates, firstState) => {
    [counts, offset] = [addCounts([]), firstState];
    add(0, numStates);
    return counts;
  };
}

export function addCounts(pieces: FstCounts[]): FstCounts {
  const total = { finalStates: 0, inputEpsilons: 0, outputEpsilons: 0, selfLoops: 0 };
  for (const piece of pieces)
    for (const key of Object.keys(total) as (keyof FstCounts)[]) total[key] += piece[key];
  return total;
}
