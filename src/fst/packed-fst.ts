import { lowerBound } from '../support/arrays.js';
import { Arcs } from './arcs.js';
import { type Fst, NO_ARC } from './fst.js';
import type { Semiring } from './semiring.js';
import type { SymbolTable } from './symbol-table.js';

/** The arcs of state `s` are those in `[firstArc[s], firstArc[s + 1])`. */
export interface FstColumns {
  readonly semiring: Semiring;
  readonly start: number;
  readonly finalWeight: Float32Array;
  readonly firstArc: Int32Array;
  readonly input: Int32Array;
  readonly output: Int32Array;
  readonly weight: Float32Array;
  readonly next: Int32Array;
}

/**
 * A stored machine: 8 bytes a state and 16 an arc. Machines may share columns, since only a function named
 * `…InPlace` changes them.
 *
 * Requires that its columns are not written to. Get one from `materialize` or `FstBuilder`.
 *
 * Cost: O(1) for the arcs or the final weight of a state.
 *
 * @example
 * const fst = linearAcceptor([4, 5]); // a PackedFst
 * [...fst.input]; // => [4, 5]
 * fst.isFinal(2); // => true
 */
export class PackedFst implements Fst, FstColumns {
  readonly semiring: Semiring;
  readonly start: number;
  readonly finalWeight: Float32Array;
  readonly firstArc: Int32Array;
  readonly input: Int32Array;
  readonly output: Int32Array;
  readonly weight: Float32Array;
  readonly next: Int32Array;
  readonly numStates: number;
  readonly numArcs: number;
  private readonly window: Arcs;

  constructor(columns: FstColumns) {
    this.semiring = columns.semiring;
    this.start = columns.start;
    this.finalWeight = columns.finalWeight;
    this.firstArc = columns.firstArc;
    this.input = columns.input;
    this.output = columns.output;
    this.weight = columns.weight;
    this.next = columns.next;
    this.numStates = columns.finalWeight.length;
    this.numArcs = columns.next.length;
    this.window = new Arcs(this.input, this.output, this.weight, this.next);
  }

  get sizeHint(): number {
    return this.numArcs;
  }

  final(state: number): number {
    return this.finalWeight[state];
  }

  isFinal(state: number): boolean {
    return this.finalWeight[state] !== this.semiring.zero;
  }

  arcs(state: number): Arcs {
    return this.window.select(this.firstArc[state], this.firstArc[state + 1]);
  }

  outDegree(state: number): number {
    return this.firstArc[state + 1] - this.firstArc[state];
  }

  copy(): PackedFst {
    const [firstArc, input, output, next] = [this.firstArc, this.input, this.output, this.next].map(
      (column) => column.slice(),
    );
    const [weight, finalWeight] = [this.weight.slice(), this.finalWeight.slice()];
    return this.with({ firstArc, input, output, next, weight, finalWeight });
  }

  /** This machine with some columns replaced and the others shared. */
  with(changes: Partial<FstColumns>): PackedFst {
    return new PackedFst({ ...this, ...changes });
  }
}

/** The first arc of `state` that reads `label`, or `NO_ARC`. The machine must be sorted by input. */
export function findArc({ firstArc, input }: PackedFst, state: number, label: number): number {
  const arc = lowerBound(input, firstArc[state], firstArc[state + 1], label);
  return arc < firstArc[state + 1] && input[arc] === label ? arc : NO_ARC;
}

/** A machine together with the names of its labels, as files hold it. */
export interface LabelledFst<T extends Fst = PackedFst> {
  fst: T;
  inputSymbols?: SymbolTable;
  outputSymbols?: SymbolTable;
}
