import { SequenceTable } from '../support/sequence-table.js';
import { NO_STATE } from './fst.js';
import type { PackedFst } from './packed-fst.js';
import { FstPacker } from './packer.js';
import type { Semiring } from './semiring.js';

export type AddArc<State> = (input: number, output: number, weight: number, next: State) => void;

/** A machine as a textbook defines one: by what its states are, and by a rule for their arcs. */
interface Construction<State> {
  semiring: Semiring;
  /** `undefined` for the empty machine. */
  start: State | undefined;
  /** States with the same name are one. */
  nameOf(state: State): number[];
  /** Adds a state's arcs, and returns its final weight. */
  expand(state: State, addArc: AddArc<State>): number;
}

/**
 * Stores the states that the start reaches, breadth first. A state may be any value, which makes an algorithm easy
 * to read. The algorithms that a build runs are written as an `ImplicitFst`, which is several times faster.
 */
export function construct<State>({ semiring, start, nameOf, expand }: Construction<State>): PackedFst {
  const packer = new FstPacker(semiring);
  if (start === undefined) return packer.finish(NO_STATE);
  const names = new SequenceTable();
  const waiting = new Map<number, State>();
  const numberOf = (state: State): number => {
    const numKnown = names.size;
    const number = names.intern(nameOf(state));
    if (number === numKnown) waiting.set(number, state);
    return number;
  };
  const addArc: AddArc<State> = (input, output, weight, next) => {
    if (weight !== semiring.zero) packer.addArc(input, output, weight, numberOf(next));
  };
  numberOf(start);
  for (const [number, state] of waiting) {
    waiting.delete(number);
    packer.endState(expand(state, addArc));
  }
  return packer.finish(0);
}
