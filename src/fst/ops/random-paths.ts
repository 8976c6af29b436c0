import { Random } from '../../support/random.js';
import { type Fst, NO_STATE } from '../fst.js';
import type { PackedFst } from '../packed-fst.js';
import { type ArcPath, type Path, pathOf } from './paths.js';
import { trim } from './trim.js';

export interface RandomOptions {
  /** How many walks to make. By default one. */
  count?: number;
  seed?: number;
  /** At each state, whether all ways on are equally likely or as likely as their weights say. */
  select?: 'uniform' | 'weighted';
  /** A walk of more arcs than this is dropped. */
  maxLength?: number;
}

/** A longer walk is taken to be stuck in a cycle. The limit bounds the time that one walk can waste. */
const DEFAULT_MAX_LENGTH = 100_000;

/**
 * Returns random walks from the start to a final state. The same seed gives the same walks.
 *
 * Requires nothing of the machine.
 *
 * Cost: a `trim`, and then O(D) a step for out-degree D.
 *
 * @example
 * randomPaths(linearAcceptor([1, 2]), { count: 2 }).map((path) => path.input); // => [[1, 2], [1, 2]]
 */
export function randomPaths(fst: Fst, options: RandomOptions = {}): Path[] {
  const useful = trim(fst);
  return randomWalks(useful, options).map((walk) => pathOf(useful, walk));
}

/** `fst` must be trim. */
export function randomWalks(fst: PackedFst, options: RandomOptions): ArcPath[] {
  const { count = 1, seed = 1, select = 'uniform', maxLength = DEFAULT_MAX_LENGTH } = options;
  const { semiring, firstArc, weight, next } = fst;
  const random = new Random(seed);
  const chanceOf = (value: number): number => {
    if (select === 'uniform' || value === semiring.zero) return +(value !== semiring.zero);
    return semiring.zero === 0 ? value : Math.exp(-value);
  };
  /** Draws an arc of the state. The index after its last arc means that the walk ends there. */
  const choose = (state: number): number => {
    const end = firstArc[state + 1];
    let total = chanceOf(fst.final(state));
    for (let arc = firstArc[state]; arc < end; arc++) total += chanceOf(weight[arc]);
    let arc = firstArc[state];
    for (let left = total * random.next(); arc < end; arc++) {
      left -= chanceOf(weight[arc]);
      if (left < 0) break;
    }
    return arc;
  };

  const walks: ArcPath[] = [];
  for (let i = 0; i < count && fst.start !== NO_STATE; i++) {
    const arcs: number[] = [];
    for (let state = fst.start, total = semiring.one; arcs.length <= maxLength; ) {
      const arc = choose(state);
      if (arc === firstArc[state + 1]) {
        if (fst.isFinal(state)) walks.push({ arcs, weight: semiring.times(total, fst.final(state)) });
        break;
      }
      arcs.push(arc);
      total = semiring.times(total, weight[arc]);
      state = next[arc];
    }
  }
  return walks;
}
