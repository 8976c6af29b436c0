import type { Pronunciations } from '../../acoustic/index.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { GUESSES_FILE, MISSING_WORDS_FILE, PRONUNCIATIONS_FILE, WORDS_FILE } from '../../io/file-names.js';
import { encodeSymbols } from '../../io/symbols.js';
import type { FolderWriter } from '../folder/folder-writer.js';
import type { OutputPlan, TableSources } from '../target.js';
import { encodePronunciations, writeDisambigLabels, writeKaldiTables } from './kaldi-tables.js';
import { writeSecondPass } from './vosk-model.js';

/**
 * Writes the files that depend on the numbers of words and phones: the tables, and any second pass. A target that
 * numbers the words anew gives them as `renumbering`.
 */
export async function writeWordTables(
  plan: OutputPlan,
  writer: FolderWriter,
  renumbering?: SymbolTable,
): Promise<void> {
  const { tables, model, secondPass } = plan;
  if (secondPass) {
    const words = renumbering ?? ('copies' in tables ? plan.words : tables.words);
    await writeSecondPass(secondPass, plan, words, writer);
  }
  if ('copies' in tables) {
    for (const [name, content] of Object.entries(tables.copies)) writer.table(name, content);
    if (renumbering) writer.table(WORDS_FILE, encodeSymbols(renumbering));
    writer.table('num_pdfs', [String(model.numPdfs)]);
    writeDisambigLabels(plan, writer);
    return;
  }
  const words = renumbering ?? tables.words;
  writer.table(WORDS_FILE, encodeSymbols(words));
  const missing = tables.coverage.missing.map(({ word, share }) => `${word} ${share.toPrecision(3)}`);
  if (missing.length > 0) writer.table(MISSING_WORDS_FILE, missing);
  if (tables.guesses.length > 0) writer.table(GUESSES_FILE, tables.guesses);
  if (plan.settings.labels === 'transition-ids') {
    const sources = { ...tables, words, all: renumbered(tables, words) };
    writeKaldiTables(sources, plan.lexicon, writer, plan.part !== undefined);
  } else {
    const layout = { words, phones: model.phones, wordColumns: 1 };
    writer.table(PRONUNCIATIONS_FILE, encodePronunciations([tables.lexicon.pronunciations], layout));
  }
}

function renumbered({ all, words: before }: TableSources, words: SymbolTable): Pronunciations {
  if (words === before) return all;
  const newWord: number[] = [];
  for (const [word, label] of before) newWord[label] = words.label(word) ?? 0;
  const kept = Int32Array.from({ length: all.size }, (_, entry) => entry).filter(
    (entry) => newWord[all.word(entry)],
  );
  return all.select(kept, newWord);
}
