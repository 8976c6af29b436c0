// Reads reference transcripts, and counts a decoder's word errors against them.
import { htkString, isHtkMarker } from '../io/htk-strings.js';
import type { InputFile } from '../io/input-file.js';
import { forEachLine } from '../io/lines.js';
import { SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import { quote } from '../support/text.js';

interface Row {
  line: number;
  fields: string[];
}

interface Utterance {
  line: number;
  id: string;
  words: string[];
}

/** Matches a Sphinx or NIST line, `words (id)`. In PocketSphinx's own results a score follows the id. */
const LAST_ID = /^(?:(.*) |(.*<\/s>))?\( ?([^ ()]+)(?: -?\d+)? ?\)$/s;

/** Transcript formats that are refused by name. A file is in one if most of its lines match the pattern. */
const OTHER_FORMATS: [pattern: RegExp, name: string][] = [
  [/^\S+ [AB\d] \d+\.\d+ \d+\.\d+ \S+( [\d.]+)?$/, 'a CTM file, with a time for each word'],
  [/^\S+ [AB\d] \S+ \d+\.\d+ \d+\.\d+( |$)/, 'an STM file, with a time for each segment'],
  [/^[[{ ]*"[^"]*" ?:|^[[\]{},]+$/, 'JSON'],
  [/^\( \S+ ".*" ?\)$/, 'a list of Festival prompts'],
  [/^[^ ,;|]+[,;|][^ ]/, 'a table with commas, semicolons or bars between its columns'],
];

/**
 * Reads the words of each utterance from a Kaldi `text` file (`id words`), a Sphinx transcription or NIST `trn` file
 * (`words (id)`), or an HTK master label file.
 */
export async function readTranscript(file: InputFile): Promise<Map<string, string[]>> {
  const rows: Row[] = [];
  await forEachLine(file, (line) => {
    const fields = line.texts();
    if (fields[0] !== '#' && !fields[0].startsWith(';;')) rows.push({ line: line.number, fields });
  });
  const transcript = new Map<string, string[]>();
  for (const { line, id, words: all } of utterancesOf(file, rows)) {
    const words = all.filter((word) => word !== SENTENCE_START && word !== SENTENCE_END);
    if (transcript.has(id) && transcript.get(id)?.join(' ') !== words.join(' ')) {
      file.diagnostics.error(line, `${quote(id)} is listed twice, with different words`);
    }
    transcript.set(id, words);
  }
  return transcript;
}

function utterancesOf(file: InputFile, rows: Row[]): Utterance[] {
  if (rows[0]?.fields[0] === '#!MLF!#') return fromLabelFile(file, rows.slice(1));
  const texts = rows.map(({ fields }) => fields.join(' '));
  const lastIds = texts.flatMap((text) => LAST_ID.exec(text)?.[3] ?? []);
  // The lines of a Kaldi file may all end in "(laughs)". The true ids are at the end of the line that varies more.
  const numFirstIds = new Set(rows.map(({ fields }) => fields[0])).size;
  const hasOwnIds = new Set(lastIds).size >= Math.min(lastIds.length, numFirstIds);
  if (lastIds.length > rows.length / 2 && hasOwnIds) return rows.flatMap((row) => withIdLast(file, row));
  const remedy = 'Write a line for each utterance: its id, then its words';
  for (const [pattern, name] of OTHER_FORMATS)
    if (texts.filter((text) => pattern.test(text)).length > rows.length / 2)
      file.diagnostics.fatal(undefined, `this is ${name}`, remedy);
  return rows.map(({ line, fields: [id, ...words] }) => ({ line, id, words }));
}

function withIdLast({ diagnostics }: InputFile, { line, fields }: Row): Utterance[] {
  const match = LAST_ID.exec(fields.join(' '));
  if (!match) {
    const cause = 'the other lines end with an id in brackets, and this one does not';
    diagnostics.error(line, cause, 'Add its id');
    return [];
  }
  const text = match[1] ?? match[2] ?? '';
  if (/\{.*\/.*\}/.test(text))
    diagnostics.error(line, 'alternatives such as "{ a / b }" cannot be scored', 'Keep one of them');
  // Sphinx marks pauses, and which pronunciation was heard. Neither is a word that a graph writes.
  const unmarked = text.replace(/<\/?s>|<sil>|(?<=[^ ])\(\d+\)(?= |$)/g, ' ');
  return [{ line, id: match[3], words: unmarked.split(' ').filter(Boolean) }];
}

/** Each utterance is a file's name in quotes, then a label on each line, perhaps after two times, then a full stop. */
function fromLabelFile({ diagnostics }: InputFile, rows: Row[]): Utterance[] {
  const utterances: Utterance[] = [];
  let open: Utterance | undefined;
  for (const { line, fields } of rows) {
    const text = fields.join(' ');
    if (open === undefined) {
      const id = /^"(?:.*[/\\])?([^/\\]+)\.\w+"$/.exec(text)?.[1];
      if (id === undefined)
        return diagnostics.fatal(line, `expected a label file's name in quotes, not ${quote(text)}`);
      open = { line, id, words: [] };
      utterances.push(open);
    } else if (text === '.') {
      open = undefined;
    } else {
      const label = /^(?:\d+ ){0,2}([^ ]+)/.exec(text)?.[1] as string;
      const word = htkString(label);
      if (!isHtkMarker(word)) open.words.push(word);
    }
  }
  return utterances;
}

export interface WordErrors {
  /** How many words the reference has. */
  words: number;
  errors: number;
  substitutions: number;
  deletions: number;
  insertions: number;
}

export const NO_ERRORS: WordErrors = { words: 0, errors: 0, substitutions: 0, deletions: 0, insertions: 0 };

/** Adds to `before` the fewest edits that turn `reference` into `hypothesis`. O(R H) for their lengths. */
export function countErrors(reference: string[], hypothesis: string[], before = NO_ERRORS): WordErrors {
  const plus = (counts: WordErrors, kind: keyof WordErrors): WordErrors => ({
    ...counts,
    errors: counts.errors + 1,
    [kind]: counts[kind] + 1,
  });
  const row = [before];
  for (let j = 0; j < hypothesis.length; j++) row.push(plus(row[j], 'insertions'));
  for (const word of reference) {
    let diagonal = row[0];
    row[0] = plus(row[0], 'deletions');
    for (let j = 1; j < row.length; j++) {
      const options = [
        word === hypothesis[j - 1] ? diagonal : plus(diagonal, 'substitutions'),
        plus(row[j], 'deletions'),
        plus(row[j - 1], 'insertions'),
      ];
      diagonal = row[j];
      row[j] = options.reduce((best, option) => (option.errors < best.errors ? option : best));
    }
  }
  return { ...row[hypothesis.length], words: before.words + reference.length };
}
