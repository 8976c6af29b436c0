import { EPSILON_SYMBOL, SymbolTable } from '../fst/symbol-table.js';
import type { InputFile } from './input-file.js';
import { BACK_OFF_SYMBOL, SENTENCE_END, SENTENCE_START } from './reserved-words.js';
import { MAX_WORD_LABEL, readSymbols } from './symbols.js';

/** Numbers words as Kaldi's `prepare_lang.sh` does: in the order of their bytes, then #0, <s> and </s>. Any that are `late` follow. */
export function numberWords(words: string[], late: Set<string> = new Set()): SymbolTable {
  const early = late.size === 0 ? words : words.filter((word) => !late.has(word));
  const rest = late.size === 0 ? [] : words.filter((word) => late.has(word));
  return SymbolTable.of(
    inByteOrder(early).concat(BACK_OFF_SYMBOL, SENTENCE_START, SENTENCE_END, inByteOrder(rest)),
  );
}

/** Keeps the numbers of `pinned`, and numbers the words that it lacks after its last. */
export function extendWords(pinned: SymbolTable, words: string[]): SymbolTable {
  const table = pinned.copy();
  for (const word of [BACK_OFF_SYMBOL, ...inByteOrder(words)]) table.add(word);
  return table;
}

export async function readWordTable(file: InputFile): Promise<SymbolTable> {
  const table = await readSymbols(file, MAX_WORD_LABEL);
  if (table.symbol(0) !== EPSILON_SYMBOL) {
    const cause = `the number 0 must belong to ${EPSILON_SYMBOL}`;
    file.diagnostics.error(undefined, cause, 'Decoders take it to mean no word');
  }
  return table;
}

/** Sorted by their UTF-8 bytes, as `sort` does in the C locale that Kaldi's scripts set. */
export function inByteOrder(words: string[]): string[] {
  const sorted = words.toSorted();
  // UTF-16 and UTF-8 sort alike except for characters that take a surrogate pair.
  const hasPairs = /[\ud800-\udfff]/.test(words.join(''));
  return hasPairs ? sorted.sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b))) : sorted;
}
