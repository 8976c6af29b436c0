import type { SymbolTable } from '../fst/symbol-table.js';
import { BACK_OFF_SYMBOL } from '../io/reserved-words.js';

/** Labels that G reads and does not write, and that P̃ passes on as disambiguation symbols. */
export class GrammarSymbols {
  readonly backOff: number;
  /** The label of each junction symbol. P̃ pronounces these as ghost phones instead of passing them on. */
  readonly junctions = new Map<number, number>();
  private readonly byPurpose = new Map<string, number>();

  /** New symbols go into a copy of `words`, which replaces this field, so that they stay out of `words.txt`. */
  constructor(public words: SymbolTable) {
    this.backOff = words.label(BACK_OFF_SYMBOL) as number;
  }

  get labels(): number[] {
    const junctions = new Set(this.junctions.values());
    return [this.backOff, ...this.byPurpose.values()].filter((label) => !junctions.has(label));
  }

  ofJunction(symbol: number): number {
    const label = this.of(`junction ${symbol}`);
    this.junctions.set(symbol, label);
    return label;
  }

  of(purpose: string): number {
    if (this.byPurpose.size === 0) this.words = this.words.copy();
    if (!this.byPurpose.has(purpose))
      this.byPurpose.set(purpose, this.words.add(`#${this.byPurpose.size + 1}`));
    return this.byPurpose.get(purpose) as number;
  }
}
