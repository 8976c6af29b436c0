import { KALDI_TABLES } from '../../graph/lang.js';
import {
  GUESSES_FILE,
  LABELS_FILE,
  MISSING_WORDS_FILE,
  PHONES_FILE,
  PRONUNCIATIONS_FILE,
  WORDS_FILE,
} from '../../io/file-names.js';
import { findIn } from '../../io/files.js';
import { readFileWith } from '../../io/inputs.js';
import { forEachLine } from '../../io/lines.js';
import { encodeSymbols } from '../../io/symbols.js';
import type { FolderWriter } from '../../targets/folder/folder-writer.js';
import { labelTableLines } from '../../targets/folder/label-table.js';
import type { Parts } from './graph-parts.js';
import { LinkedFolder } from './linked-folder.js';
import type { Part } from './part-folder.js';

const NUMBERED_LEXICON = 'phones/align_lexicon.int';
/** Those with a line for each word. The other tables are the model's, and so the same for every part. */
const OF_WORDS = [
  PRONUNCIATIONS_FILE,
  MISSING_WORDS_FILE,
  GUESSES_FILE,
  'phones/align_lexicon.txt',
  NUMBERED_LEXICON,
];

/** Writes the tables of a graph that is joined from parts. The top part's words keep their numbers. */
export async function writeLinkedTables(parts: Parts, writer: FolderWriter): Promise<void> {
  const { top, words } = parts;
  if (top.phones) writer.table(PHONES_FILE, encodeSymbols(top.phones));
  for (const name of [...KALDI_TABLES, 'num_pdfs'].filter(
    (one) => one !== WORDS_FILE && !OF_WORDS.includes(one),
  )) {
    const path = findIn(top.folder.path, name);
    if (path) writer.table(name, await readFileWith(path, (file) => file.bytes()));
  }
  writer.table(WORDS_FILE, encodeSymbols(words));
  const meanings = await new LinkedFolder(parts).labels();
  if (meanings) writer.table(LABELS_FILE, labelTableLines(meanings));

  const renumbered = (part: Part, [word, , ...phones]: string[]): string[] => {
    const label = words.label(part.words.describe(Number(word)));
    return label === undefined ? [] : [String(label), String(label), ...phones];
  };
  for (const name of OF_WORDS) {
    const lines = new Set<string>();
    for (const part of parts.all) {
      const path = findIn(part.folder.path, name);
      const fieldsOf = (fields: string[]): string[] =>
        name === NUMBERED_LEXICON ? renumbered(part, fields) : fields;
      if (path)
        await readFileWith(path, (file) =>
          forEachLine(file, (line) => lines.add(fieldsOf(line.texts()).join(' '))),
        );
    }
    lines.delete('');
    if (lines.size > 0) writer.table(name, lines);
  }
}
