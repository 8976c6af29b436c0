import { describe, expect, it } from 'vitest';
import { SymbolTable } from '../../src/fst/symbol-table.js';

describe('a symbol table that begins with a sorted run', () => {
  const sorted = Array.from({ length: 200 }, (_, i) => `w${1000 + i}`);
  const symbols = ['<eps>', ...sorted, '#0', 'zebra'];
  const entries = symbols.map((symbol, label) => [symbol, label]);

  it('finds its symbols in any order, and no others', () => {
    for (const order of [entries, entries.toReversed()]) {
      const table = SymbolTable.of(symbols);
      for (const absent of ['a', 'w10005', 'x']) expect(table.label(absent)).toBeUndefined();
      for (const [symbol, label] of order) expect(table.label(symbol)).toBe(label);
      expect([table.size, [...table]]).toEqual([entries.length, entries]);
    }
  });

  it('keeps the first label of a symbol that is added again', () => {
    const table = SymbolTable.of(['1', '<eps>', ...sorted, sorted.at(-1), sorted[5]]);
    expect([table.size, table.label('<eps>'), table.label(sorted[5])]).toEqual([202, 0, 7]);
  });

  it('can be searched while it is listed', () => {
    const table = SymbolTable.of(symbols);
    const listed = [];
    for (const entry of table) {
      for (let i = 0; i < 50; i++) table.label('absent');
      listed.push(entry);
    }
    expect(listed).toEqual(entries);
  });
});
