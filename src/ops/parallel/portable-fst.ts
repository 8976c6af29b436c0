import type { ImplicitFst } from '../../fst/implicit-fst.js';
import type { IntList } from '../../support/arrays.js';

/**
 * An implicit machine of which each thread has a copy, and whose names mean the same to every copy. A state with a
 * negative base belongs to the unit of the base in its tag.
 */
export interface PortableFst extends ImplicitFst {
  /** A machine with negative bases needs this, since a serial number means nothing to another copy. */
  readonly longNames?: LongNames;
}

/** The names that do not fit in two integers. A serial number stands for one until `forget` is called. */
export interface LongNames {
  /** Puts a 64-bit hash of the name in `hash[0]` and `hash[1]`. Names with the same hash are taken to be one. */
  hash(serial: number, hash: Int32Array): void;
  /** Spells the name out as integers. */
  write(serial: number, into: IntList): void;
  /** The serial number for a name that `write` spelled in `words[begin…end)`. */
  read(words: Int32Array, begin: number, end: number): number;
  forget(): void;
}

/** A machine throws this from `expand` when it may have no end, to stop its exploration. */
export class ExplorationStopped extends Error {}
