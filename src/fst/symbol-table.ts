import { SortedSymbols } from './sorted-symbols.js';

export const EPSILON_SYMBOL = '<eps>';

/**
 * Names for labels. Labels need not be consecutive.
 *
 * Requires labels that are integers from 0 up.
 *
 * Cost: O(1) a look-up, either way, amortized.
 *
 * @example
 * const words = SymbolTable.of(['yes', 'no']);
 * words.label('no'); // => 2
 * words.symbol(EPSILON); // => '<eps>'
 */
export class SymbolTable {
  /** All the symbols that `sorted` does not find. */
  private labels = new Map<string, number>();
  private readonly symbols: string[] = [];
  private readonly sorted = new SortedSymbols(this.symbols);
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
    return this.labels.size + this.sorted.size;
  }

  /** One more than the largest label. */
  get nextLabel(): number {
    return this.firstUnused;
  }

  /** The label of `symbol`, which is given `label` if it is new. */
  add(symbol: string, label: number = this.firstUnused): number {
    const followsFirst = this.labels.size === 1 && label === this.firstUnused && symbol !== this.symbols[0];
    if (!(followsFirst && this.sorted.extend(symbol, label))) {
      const known = this.label(symbol);
      if (known !== undefined) return known;
      this.labels.set(symbol, label);
    }
    this.symbols[label] ??= symbol;
    this.firstUnused = Math.max(this.firstUnused, label + 1);
    return label;
  }

  label(symbol: string): number | undefined {
    if (this.sorted.isWorthHashing) {
      this.labels = new Map(this);
      this.sorted.clear();
    }
    return this.sorted.find(symbol) ?? this.labels.get(symbol);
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
    const { labels, symbols, sorted } = this;
    return sorted.size === 0 ? labels.entries() : withRun(labels.entries(), symbols, sorted.size);
  }
}

/** The sorted run, of the labels from 1 to `last`, was added after the first of the others. */
function* withRun(
  others: IterableIterator<[string, number]>,
  symbols: string[],
  last: number,
): Generator<[string, number]> {
  yield others.next().value as [string, number];
  for (let label = 1; label <= last; label++) yield [symbols[label], label];
  yield* others;
}
