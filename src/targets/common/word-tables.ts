import type { LexiconFst } from '../../components/lexicon.js';
import type { Pronunciations } from '../../formats/dictionary/pronunciations.js';
import { encodeSymbols } from '../../formats/symbols.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { MISSING_WORDS_FILE, PRONUNCIATIONS_FILE, WORDS_FILE } from '../../folder/file-names.js';
import type { Sources } from '../../sources/sources.js';
import { readsTransitionIds, type Target } from '../registry.js';
import type { FolderWriter } from '../../folder/folder-writer.js';
import { writeKaldiTables } from './kaldi-tables.js';
import { encodePronunciations } from './pronunciation-tables.js';

/** Writes the tables that name words, under the numbers of `words`. */
export function writeWordTables(
  sources: Sources,
  words: SymbolTable,
  P: LexiconFst,
  target: Target,
  writer: FolderWriter,
): void {
  writer.table(WORDS_FILE, encodeSymbols(words));
  const missing = sources.coverage.missing.map(({ word, share }) => `${word} ${share.toPrecision(3)}`);
  if (missing.length > 0) writer.table(MISSING_WORDS_FILE, missing);
  if (readsTransitionIds(target)) {
    writeKaldiTables({ ...sources, words, all: renumbered(sources, words) }, P, writer);
  } else {
    const layout = { words, phones: sources.model.phones, wordColumns: 1 };
    writer.table(PRONUNCIATIONS_FILE, encodePronunciations([sources.lexicon.pronunciations], layout));
  }
}

function renumbered({ all, words: before }: Sources, words: SymbolTable): Pronunciations {
  if (words === before) return all;
  const newWord: number[] = [];
  for (const [word, label] of before) newWord[label] = words.label(word) ?? 0;
  const kept = Int32Array.from({ length: all.size }, (_, entry) => entry).filter(
    (entry) => newWord[all.word(entry)],
  );
  return all.select(kept, newWord);
}
