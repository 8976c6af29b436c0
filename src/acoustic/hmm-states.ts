import { EPSILON } from '../fst/fst.js';
import { SequenceTable } from '../support/sequence-table.js';
import type { HmmState } from './acoustic-model.js';
import type { Topology } from './topology.js';

export const NO_FRAME = -1;

/** Numbers a model's HMM states, and labels their transitions from 1 in the order they are added. */
export class HmmStates {
  readonly list: HmmState[] = [];
  private readonly keys = new SequenceTable();
  private readonly key = new Int32Array(5);
  private lastLabel = 0;

  /** The state with these traits, or -1. `variant` tells apart states that differ only in their transitions. */
  find(phone: number, position: number, pdf: number, loopPdf: number, variant = 0): number {
    return this.keys.find(this.keyOf(phone, position, pdf, loopPdf, variant));
  }

  /** As `find`, but adds a missing state with its transitions in `topology`. */
  intern(
    phone: number,
    position: number,
    pdf: number,
    loopPdf: number,
    topology: Topology,
    variant = 0,
  ): number {
    const id = this.keys.intern(this.keyOf(phone, position, pdf, loopPdf, variant));
    if (id < this.list.length) return id;
    const state: HmmState = { phone, position, hmmLength: topology.length, exits: [], loop: undefined };
    for (const { to, probability } of topology[position]) {
      const label = pdf === NO_FRAME ? EPSILON : ++this.lastLabel;
      if (to === position) state.loop ??= { label, pdf: loopPdf, probability, to };
      // `push` would reserve room for seventeen, in each of tens of thousands of states.
      else state.exits = state.exits.concat({ label, pdf, probability, to });
    }
    return this.list.push(state) - 1;
  }

  private keyOf(phone: number, position: number, pdf: number, loopPdf: number, variant: number): Int32Array {
    const { key } = this;
    key[0] = phone;
    key[1] = position;
    key[2] = pdf;
    key[3] = loopPdf;
    key[4] = variant;
    return key;
  }
}
