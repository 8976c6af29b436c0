import type { Arcs } from './arcs.js';
import type { Semiring } from './semiring.js';

/** The label ε, which reads or writes nothing. */
export const EPSILON = 0;
/** Stands where there is no state, as for the start of the empty machine. */
export const NO_STATE = -1;
export const NO_ARC = -1;

/** A weighted transducer, stored or computed on demand. */
export interface Fst {
  readonly semiring: Semiring;
  /** `NO_STATE` for the empty machine. */
  readonly start: number;
  /**
   * States are numbered from 0 without gaps. A machine computed on demand counts those it has met so far,
   * so a loop from 0 to `numStates` that asks for each state's arcs visits all of it.
   */
  readonly numStates: number;
  /** A generous guess at the number of arcs. Memory reserved for it costs nothing until it is touched. */
  readonly sizeHint: number;
  /** The final weight, which is the semiring's zero for a state that is not final. */
  final(state: number): number;
  /** The arcs that leave a state. The next call on this machine reuses the object. */
  arcs(state: number): Arcs;
}

/** A machine whose size is known beforehand, so that it can be written out without being stored. */
export interface SizedFst extends Fst {
  readonly numArcs: number;
}

export type Size = Pick<SizedFst, 'numStates' | 'numArcs'>;
