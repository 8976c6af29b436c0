import type { Pronunciations } from '../../acoustic/pronunciations.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { TextBuffer } from '../../io/text-buffer.js';

export interface PronunciationLayout {
  /** Without tables, words and phones are written as numbers. */
  words?: SymbolTable;
  phones?: SymbolTable;
  /** Kaldi's alignment lexicon has each word twice. */
  wordColumns: number;
}

/** As in "AH_I ". A word counts as two such. */
const USUAL_FIELD_BYTES = 5;

/** A line for each pronunciation: its word, then its phones. */
export function encodePronunciations(
  lists: Pronunciations[],
  { words, phones, wordColumns }: PronunciationLayout,
): Buffer {
  const numFields = lists.reduce((sum, list) => sum + 2 * wordColumns * list.size + list.begin(list.size), 0);
  const text = new TextBuffer(USUAL_FIELD_BYTES * numFields);
  const write = (label: number, names?: SymbolTable): TextBuffer =>
    names ? text.field(names.describe(label)) : text.index(label);
  const writeEntry = (entries: Pronunciations, entry: number): void => {
    for (let column = 0; column < wordColumns; column++) write(entries.word(entry), words);
    for (let at = entries.begin(entry); at < entries.end(entry); at++) write(entries.phones[at], phones);
    text.endLine();
  };
  for (const entries of lists) for (let entry = 0; entry < entries.size; entry++) writeEntry(entries, entry);
  return text.finish();
}
