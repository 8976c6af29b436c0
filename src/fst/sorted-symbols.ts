/** A search costs about as much as hashing this many symbols. A judgement, from the 17 comparisons of a large table. */
const SYMBOLS_PER_SEARCH = 8;

/**
 * Finds the symbols numbered from 1 up, for as long as they are in order, with no hash table. A table of words is
 * nearly all such a run and is mostly looked up in order too, so hashing it would be the greater part of its cost.
 */
export class SortedSymbols {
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
