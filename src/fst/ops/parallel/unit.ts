import { ScratchList } from '../../../support/scratch.js';
import type { Spool } from '../../../threads/team.js';
import { Expansion } from './bulk-fst.js';
import type { NameTable } from './name-table.js';

/** Some of a unit's states, or all of them. */
class Fragment {
  /** An arc's `base` is overwritten with its target's number, or with the complement of the unit that owns it. */
  readonly states = new Expansion();
  /**
   * For each state that was numbered, its base if a letter brought it, which makes it an entry. Otherwise the complement
   * of the entry from which it was first reached.
   */
  readonly origins = new ScratchList();
  /** For each unit that wrote: its index, how many letters it sent, and the number of the state that each named. */
  readonly replies = new ScratchList();

  clear(): void {
    this.states.clear();
    this.origins.length = this.replies.length = 0;
  }
}

/** The one that this thread is making, or storing. */
export const fragment = new Fragment();

/** A fragment, as tickets of the spool. */
interface Spooled {
  numStates: number;
  numArcs: number;
  origins: SpooledList;
  replies: SpooledList;
  finalWeight: number;
  arcEnds: number;
  columns: number[];
}

interface SpooledList {
  ticket: number;
  length: number;
}

const COLUMNS = ['input', 'output', 'weight', 'base'] as const;

/** The states that one unit owns, numbered from 0 in the order they were expanded. Only their names stay in memory. */
export class Unit {
  numStates = 0;
  numArcs = 0;
  /** How many letters it has read. */
  numLetters = 0;
  private readonly pieces: Spooled[] = [];

  constructor(
    readonly index: number,
    readonly names: NameTable,
    private readonly spool: Spool,
  ) {}

  /** Moves the fragment to the spool. */
  putAside(): void {
    const { states, origins, replies } = fragment;
    const { spool } = this;
    const { numStates, arcs } = states;
    this.pieces.push({
      numStates,
      numArcs: arcs.length,
      origins: { ticket: spool.put(origins.view()), length: origins.length },
      replies: { ticket: spool.put(replies.view()), length: replies.length },
      finalWeight: spool.put(states.finalWeight.subarray(0, numStates)),
      arcEnds: spool.put(states.firstArc.subarray(1, numStates + 1)),
      columns: COLUMNS.map((column) => spool.put(arcs[column].subarray(0, arcs.length))),
    });
    this.numStates += numStates;
    this.numArcs += arcs.length;
    for (let at = 0; at < replies.length; at += 2 + replies.values[at + 1])
      this.numLetters += replies.values[at + 1];
    fragment.clear();
  }

  /** Fills one list of the fragment with all that was put aside. */
  load(list: 'origins' | 'replies'): Int32Array {
    const pieces = this.pieces.map((piece) => piece[list]);
    fragment[list].resize(pieces.reduce((sum, { length }) => sum + length, 0));
    const values = fragment[list].view();
    let at = 0;
    for (const { ticket, length } of pieces) {
      this.spool.take(ticket, values.subarray(at, at + length));
      at += length;
    }
    return values;
  }

  /** The same for the fragment's states. */
  loadStates(): void {
    const { states } = fragment;
    const { spool } = this;
    const { arcs } = states.clear();
    states.reserveStates(this.numStates);
    arcs.reserve(this.numArcs);
    for (const { numStates, numArcs, finalWeight, arcEnds, columns } of this.pieces) {
      const [state, arc] = [states.numStates, arcs.length];
      const ends = states.firstArc.subarray(state + 1, state + 1 + numStates);
      spool.take(finalWeight, states.finalWeight.subarray(state, state + numStates));
      spool.take(arcEnds, ends);
      addToEach(ends, arc);
      for (const [i, column] of COLUMNS.entries())
        spool.take(columns[i], arcs[column].subarray(arc, arc + numArcs));
      states.numStates += numStates;
      arcs.length += numArcs;
    }
  }
}

function addToEach(values: Int32Array, amount: number): void {
  for (let i = 0; i < values.length; i++) values[i] += amount;
}
