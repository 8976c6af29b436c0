import type { Pronunciations } from '../../formats/dictionary/pronunciations.js';
import { TextBuffer } from '../../formats/output/text-buffer.js';
import type { SymbolTable } from '../../fst/symbol-table.js';

export interface PronunciationLayout {
  /** Without tables, words and phones are written as numbers. */
  words?: SymbolTable;
  phones?: SymbolTable;
  /** Kaldi's alignment lexicon has each word twice. */
  wordColumns: number;
}

/** A line for each pronunciation: its word, then its phones. */
export function encodePronunciations(
  lists: Pronunciations[],
  { words, phones, wordColumns }: PronunciationLayout,
): Buffer {
  const text = new TextBuffer();
  for (const entries of lists) {
    for (let entry = 0; entry < entries.size; entry++) {
      const word = words?.describe(entries.word(entry)) ?? String(entries.word(entry));
      for (let column = 0; column < wordColumns; column++) text.field(word);
      for (let at = entries.begin(entry); at < entries.end(entry); at++)
        text.field(phones?.describe(entries.phones[at]) ?? String(entries.phones[at]));
      text.endLine();
    }
  }
  return text.finish();
}
