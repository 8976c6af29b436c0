import { SymbolTable } from '../../fst/symbol-table.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/text.js';
import type { AcousticModel, HmmState } from '../acoustic-model.js';

const USUAL_BLANKS = ['<blk>', '<blank>', '<eps>', '<pad>', '[PAD]'];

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
    readonly isCompact: boolean,
    { path, blank }: { path: string; blank?: string },
  ) {
    const idOf = new Map([...tokens].map(([id, name]) => [name, id]));
    const blankName = (blank === undefined ? USUAL_BLANKS : [blank]).find((name) => idOf.has(name));
    if (blankName === undefined) {
      const cause = `it has no blank token: no ${(blank === undefined ? USUAL_BLANKS : [blank]).map(quote).join(', ')}`;
      throw new InputError({ file: path, cause, remedy: 'Name it in "model.blank"' });
    }
    // Such a table counts from the label after ε, so every token would take its neighbour's scores.
    if (tokens.get(0) === '<eps>' && blankName !== '<eps>') {
      const cause = `it has "<eps>" at id 0 as well as the blank ${quote(blankName)}, so it numbers a graph's labels, not the model's outputs`;
      const remedy = `Give the model's own list, such as WeNet's units.txt, or remove "<eps>" and lower each id by 1`;
      throw new InputError({ file: path, cause, remedy });
    }
    this.blank = (idOf.get(blankName) as number) + 1;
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

  hmmFor(window: Int32Array): number[] {
    return [this.stateOf.get(window[0]) as number];
  }
}
