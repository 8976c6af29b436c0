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

/**
 * Restores the order of addition: the first hashed symbol, the sorted run of labels 1 to `last`, then the other hashed
 * ones.
 */
function* withRun(
  others: IterableIterator<[string, number]>,
  symbols: string[],
  last: number,
): Generator<[string, number]> {
  yield others.next().value as [string, number];
  for (let label = 1; label <= last; label++) yield [symbols[label], label];
  yield* others;
}

/** A binary search, 17 comparisons in a large table, is reckoned to cost as much as hashing this many symbols. */
const SYMBOLS_PER_SEARCH = 8;

/**
 * Finds the symbols numbered from 1 up, for as long as they are in order, with no hash table. A table of words is
 * nearly all such a run and is mostly looked up in order too, so hashing it would be most of its cost.
 */
class SortedSymbols {
  /** The run is `symbols[1…size]`. */
  size = 0;
  private lastFound = 0;
  private numSearches = 0;

  constructor(private readonly symbols: readonly string[]) {}

  /** Whether the searches so far have cost as much as a hash table would. */
  get isWorthHashing(): boolean {
    return this.size > 0 && SYMBOLS_PER_SEARCH * this.numSearches > this.size;
  }

  /** Takes in a symbol that is about to be stored, if it continues the run. */
  extend(symbol: string, label: number): boolean {
    const continues = label === this.size + 1 && (label === 1 || symbol > this.symbols[this.size]);
    if (continues) this.size++;
    return continues;
  }

  find(symbol: string): number | undefined {
    const { symbols, size, lastFound } = this;
    if (size === 0) return undefined;
    if (lastFound < size && symbols[lastFound + 1] === symbol) return ++this.lastFound;
    this.numSearches++;
    let low = 1;
    for (let high = size; low < high; ) {
      const middle = (low + high) >>> 1;
      if (symbols[middle] < symbol) low = middle + 1;
      else high = middle;
    }
    if (symbols[low] !== symbol) return undefined;
    this.lastFound = low;
    return low;
  }

  clear(): void {
    this.size = 0;
  }
}
