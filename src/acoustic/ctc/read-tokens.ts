import { basename } from 'pathe';
import type { InputFile } from '../../io/input-file.js';
import type { Inputs } from '../../io/inputs.js';
import { forEachLine, readText } from '../../io/lines.js';
import { MAX_PHONE_LABEL } from '../../io/symbols.js';
import { quote } from '../../support/text.js';
import { FAIRSEQ_SPECIALS, SPACE_TOKEN, TokenTable, USUAL_BLANKS } from './token-table.js';

/**
 * The usual names of a token file, in order of preference. WeNet's `tokens.txt` numbers graph labels, so `units.txt`
 * leads.
 */
export const TOKEN_FILES = [
  'units.txt',
  'tokens.txt',
  'vocab.json',
  'dict.ltr.txt',
  'labels.txt',
  'alphabet.txt',
  'alphabet.json',
  'labels.json',
  'tokenizer.vocab',
];

/** JSON is recognized by its first string too, because a lone bracket could be the first token of a plain list. */
const JSON_START = /^\s*[{[]\s*"(?:[^"\\\n]|\\.)*"\s*[:,\]]/;

/** The names of fairseq's dictionaries, such as `dict.ltr.txt`. */
export const FAIRSEQ_NAME = /^dict(\.\w+)?\.txt(\.gz)?$/;

interface Row {
  line: number;
  fields: string[];
  /** The last field as a number, or NaN. */
  value: number;
}

/** Reads a CTC model's tokens in any of their forms, which is told from the content. */
export function readTokens(
  inputs: Inputs,
  { path, encoding, language }: { path: string; encoding?: string; language?: string },
): Promise<TokenTable> {
  const read = async (file: InputFile): Promise<TokenTable> => {
    const { diagnostics } = file;
    if (path.endsWith('.model') && file.head[0] === 0x0a && file.head.includes(0)) {
      const remedy = 'Name it in "lexicon.pieces", and its .vocab or tokens.txt in "model.path"';
      diagnostics.fatal(undefined, 'this is a SentencePiece model, not a list of tokens', remedy);
    }
    const text = await readText(file);
    const table =
      JSON_START.test(text) || /\.json(\.gz)?$/.test(path)
        ? await (await import('./vocab-json.js')).readVocabJson(file.reopenedOn(text), inputs, language)
        : await readTokenLines(file, text);
    diagnostics.throwIfBroken();
    if (table.tokens.size === 0) diagnostics.fatal(undefined, 'the file has no tokens');
    if (language !== undefined && table.language === undefined) {
      const cause = 'it has one vocabulary, not one for each language';
      diagnostics.fatal(undefined, cause, 'Leave out "model.language"');
    }
    return table;
  };
  return inputs.read('model', path, read, encoding);
}

/**
 * Reads tokens from the lines of `text`, which is all of `file`. What follows each token tells the form: nothing, its
 * id, its score in a SentencePiece `.vocab`, or its count in a fairseq dictionary.
 */
async function readTokenLines(file: InputFile, text: string): Promise<TokenTable> {
  const rows: Row[] = [];
  await forEachLine(file.reopenedOn(text), (line) => {
    const value = line.value(line.numFields - 1);
    const isComment = line.looksLikeComment() && line.numFields > (Number.isNaN(value) ? 1 : 2);
    if (!isComment) rows.push({ line: line.number, fields: line.texts(), value });
  });
  const most = (test: (row: Row) => boolean): boolean => 2 * rows.filter(test).length > rows.length;
  if (most(({ fields }) => fields.length === 1)) return fromList(file, text, rows);
  if (rows.every(({ value }) => !(value > 0)) && rows.some(({ value }) => value < 0))
    return fromPairs(file, rows, 'sentencepiece');
  return holdsCounts(file, rows) ? fromPairs(file, rows, 'fairseq') : fromIds(file, rows);
}

function fromIds({ diagnostics }: InputFile, rows: Row[]): TokenTable {
  const table = new TokenTable('ids', diagnostics);
  for (const { line, fields, value } of rows) {
    if (fields.length <= 2 && Number.isInteger(value) && value >= 0 && value < MAX_PHONE_LABEL) {
      table.add(fields.length === 1 ? SPACE_TOKEN : fields[0], value, line);
    } else if (!/^(#|;|\/\/)/.test(fields[0])) {
      const found = quote(fields.join(' '));
      diagnostics.error(line, `expected a token and an id below ${MAX_PHONE_LABEL}, not ${found}`);
    }
  }
  return table;
}

/** Reads one token from each line. Ids follow the lines, so an empty line is an error: skipping it could shift them. */
function fromList({ diagnostics }: InputFile, text: string, rows: Row[]): TokenTable {
  const table = new TokenTable('list', diagnostics);
  const fieldsAt = new Map(rows.map(({ line, fields }) => [line, fields]));
  const lines = text.split(/\r*\n/);
  const isPadded = rows.every(({ line }) => /[ \t]$/.test(lines[line - 1]));
  const isSpace = (written: string): boolean => written === ' ' || (isPadded && /^ [ \t]+$/.test(written));
  const lastLine = rows[rows.length - 1].line;
  let id = 0;
  for (const [index, written] of lines.entries()) {
    const line = index + 1;
    const fields = fieldsAt.get(line);
    // DeepSpeech's alphabet has comments, and so writes the token # as \#.
    if (fields?.length === 1) table.add(fields[0] === '\\#' ? '#' : fields[0], id++, line);
    else if (fields) diagnostics.error(line, `expected one token, not ${quote(fields.join(' '))}`);
    else if (isSpace(written)) table.add(SPACE_TOKEN, id++, line);
    else if (written.trim() === '' && line < lastLine) {
      const remedy = `Write ${SPACE_TOKEN} or <blank> if it stands for one of those, or else remove it`;
      const cause = 'the line is empty, in a list whose tokens are numbered by their lines';
      diagnostics.error(line, cause, remedy);
    }
  }
  return table;
}

/** Reads tokens with their scores or counts. Ids follow the lines, and in fairseq start after its four unlisted tokens. */
function fromPairs({ diagnostics }: InputFile, rows: Row[], form: 'sentencepiece' | 'fairseq'): TokenTable {
  const table = new TokenTable(form, diagnostics);
  const unlisted = form === 'fairseq' ? FAIRSEQ_SPECIALS : [];
  for (const [id, name] of unlisted.entries()) table.add(name, id);
  for (const [index, { line, fields, value }] of rows.entries()) {
    if (fields.length <= 2 && !Number.isNaN(value)) {
      table.add(fields.length === 1 ? SPACE_TOKEN : fields[0], unlisted.length + index, line);
    } else {
      const number = form === 'fairseq' ? 'count' : 'score';
      diagnostics.error(line, `expected a token and its ${number}, not ${quote(fields.join(' '))}`);
    }
  }
  if (form === 'fairseq') table.blank = table.idOf.has('<ctc_blank>') ? '<ctc_blank>' : unlisted[0];
  return table;
}

/**
 * Whether the numbers are fairseq's counts rather than ids. Ids include a 0 or a blank, or count up from 1. Counts are
 * told by the file's name, or by their descending order.
 */
function holdsCounts({ path, diagnostics }: InputFile, rows: Row[]): boolean {
  const isOfIds = ({ fields: [name], value }: Row): boolean =>
    value === 0 || FAIRSEQ_SPECIALS.includes(name) || (name !== '<ctc_blank>' && USUAL_BLANKS.includes(name));
  if (rows.some(isOfIds) || rows.every(({ value }, i) => value === i + 1)) return false;
  if (FAIRSEQ_NAME.test(basename(path))) return true;
  if (rows.length < 2 || !rows.every(({ value }, i) => i === 0 || value <= rows[i - 1].value)) return false;
  const kind = "its numbers are taken for the counts of a fairseq dictionary, whose tokens' ids begin at 4";
  diagnostics.warn(kind, rows[0].line, () => quote(rows[0].fields.join(' ')));
  return true;
}
