import { SymbolTable } from '../../fst/symbol-table.js';
import type { CtcTokens } from '../../graph/ctc-topology.js';
import type { AcousticModel, HmmState } from '../acoustic-model.js';

/** A CTC model, seen as monophones of one state each. A token's label is its id + 1. */
export class CtcModel implements AcousticModel {
  /** Every token but the blank, which no word may use. */
  readonly phones = SymbolTable.of([]);
  readonly contextWidth = 1;
  readonly centre = 0;
  readonly typicalHmmLength = 1;
  readonly numPdfs: number;
  readonly states: HmmState[] = [];
  readonly asLeftContext: Int32Array;
  readonly asRightContext: Int32Array;
  readonly blank: number;
  private readonly stateOf = new Map<number, number>();

  constructor(
    readonly tokens: Map<number, string>,
    blankId: number,
    readonly isCompact: boolean,
  ) {
    this.blank = blankId + 1;
    for (const [pdf, name] of tokens) {
      const label = pdf + 1;
      if (label === this.blank || name === '<eps>') continue;
      this.phones.add(name, label);
      this.stateOf.set(label, this.states.length);
      const exits = [{ label, pdf, probability: 1, to: 1 }];
      this.states.push({ phone: label, position: 0, hmmLength: 1, exits, loop: undefined });
    }
    this.numPdfs = Math.max(this.phones.nextLabel - 1, this.blank);
    this.asLeftContext = this.asRightContext = new Int32Array(this.numPdfs + 1);
  }

  asTokens(): CtcTokens {
    return { tokens: this.states.map(({ phone }) => phone), blank: this.blank, isCompact: this.isCompact };
  }

  hmmFor(window: Int32Array): number[] {
    return [this.stateOf.get(window[0]) as number];
  }
}
