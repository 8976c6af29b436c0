export const EPSILON_SYMBOL = '<eps>';

/**
 * Names for labels. Labels need not be consecutive.
 *
 * Requires labels that are integers from 0 up.
 *
 * Cost: O(1) a look-up, either way.
 *
 * @example
 * const words = SymbolTable.of(['yes', 'no']);
 * words.label('no'); // => 2
 * words.symbol(EPSILON); // => '<eps>'
 */
export class SymbolTable {
  private readonly labels = new Map<string, number>();
  private readonly symbols: string[] = [];
  private firstUnused = 0;

  constructor(readonly name = '') {}

  /** A table of `<eps>` and then the given symbols. */
  static of(symbols: Iterable<string>): SymbolTable {
    const table = new SymbolTable();
    table.add(EPSILON_SYMBOL);
    for (const symbol of symbols) table.add(symbol);
    return table;
  }

  get size(): number {
    return this.labels.size;
  }

  /** One more than the largest label. */
  get nextLabel(): number {
    return this.firstUnused;
  }

  /** The label of `symbol`, which is given `label` if it is new. */
  add(symbol: string, label: number = this.firstUnused): number {
    const known = this.labels.get(symbol);
    if (known !== undefined) return known;
    this.labels.set(symbol, label);
    this.symbols[label] ??= symbol;
    this.firstUnused = Math.max(this.firstUnused, label + 1);
    return label;
  }

  label(symbol: string): number | undefined {
    return this.labels.get(symbol);
  }

  symbol(label: number): string | undefined {
    return this.symbols[label];
  }

  /** The symbol of a label, or its number if it has none. */
  describe(label: number): string {
    return this.symbols[label] ?? String(label);
  }

  copy(): SymbolTable {
    const table = new SymbolTable(this.name);
    for (const [symbol, label] of this) table.add(symbol, label);
    return table;
  }

  /** Symbols and their labels, in the order they were added. */
  [Symbol.iterator](): IterableIterator<[string, number]> {
    return this.labels.entries();
  }
}
