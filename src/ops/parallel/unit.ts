import type { PackedFst } from '../../fst/packed-fst.js';
import type { Spool } from '../../support/team.js';
import type { Fragment } from './fragment.js';
import type { NameTable } from './name-table.js';

/** Where a unit's states and arcs begin in the whole machine. */
export interface Offsets {
  state: Int32Array;
  arc: Int32Array;
}

const COLUMNS = ['input', 'output', 'weight', 'next'] as const;

/** What one visit made, as tickets of the spool. */
interface Spooled {
  numStates: number;
  numArcs: number;
  finalWeight: number;
  firstArc: number;
  columns: number[];
}

/** The states that one unit owns, numbered from 0 in the order they were expanded. Only their names stay in memory. */
export class Unit {
  numStates = 0;
  numArcs = 0;
  private readonly fragments: Spooled[] = [];
  private readonly links: { ticket: number; length: number }[] = [];

  constructor(
    readonly index: number,
    readonly names: NameTable,
    private readonly spool: Spool,
  ) {}

  /** Puts aside what a visit made. */
  append({ arcs, ends, finalWeight, links }: Fragment): void {
    const { spool } = this;
    const [numStates, numArcs] = [ends.length, arcs.length];
    if (links.length > 0) this.links.push({ ticket: spool.put(links.view()), length: links.length });
    if (numStates === 0) return;
    this.fragments.push({
      numStates,
      numArcs,
      finalWeight: spool.put(finalWeight.subarray(0, numStates)),
      firstArc: spool.put(ends.view()),
      columns: [arcs.input, arcs.output, arcs.weight, arcs.base].map((column) =>
        spool.put(column.subarray(0, numArcs)),
      ),
    });
    this.numStates += numStates;
    this.numArcs += numArcs;
  }

  /** Copies the unit into its place in `whole`. Its arcs into other units are left for those units to link. */
  store(whole: PackedFst, offsets: Offsets): void {
    const { spool } = this;
    const firstState = offsets.state[this.index];
    let state = firstState;
    let arc = offsets.arc[this.index];
    for (const { numStates, numArcs, finalWeight, firstArc, columns } of this.fragments) {
      const ends = whole.firstArc.subarray(state + 1, state + 1 + numStates);
      spool.take(finalWeight, whole.finalWeight.subarray(state, state + numStates));
      spool.take(firstArc, ends);
      for (const [i, column] of COLUMNS.entries())
        spool.take(columns[i], whole[column].subarray(arc, arc + numArcs));
      addToEach(ends, arc);
      addToEach(whole.next.subarray(arc, arc + numArcs), firstState);
      state += numStates;
      arc += numArcs;
    }
  }

  /** Points the arcs that enter this unit at their states. Every unit must have been stored. */
  link(next: Int32Array, offsets: Offsets): void {
    const firstState = offsets.state[this.index];
    const buffer = new Int32Array(this.links.reduce((most, { length }) => Math.max(most, length), 0));
    for (const { ticket, length } of this.links) {
      this.spool.take(ticket, buffer.subarray(0, length));
      for (let at = 0; at < length; at += 3)
        next[offsets.arc[buffer[at]] + buffer[at + 1]] = firstState + buffer[at + 2];
    }
  }
}

function addToEach(values: Int32Array, amount: number): void {
  for (let i = 0; i < values.length; i++) values[i] += amount;
}
