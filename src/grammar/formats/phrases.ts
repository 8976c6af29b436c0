import { Diagnostics } from '../../io/diagnostics.js';
import type { InputFile } from '../../io/input-file.js';
import { readJsonTree } from '../../io/json-tree.js';
import { NEWLINE } from '../../io/line.js';
import { forEachLine } from '../../io/lines.js';
import { REJECTED_WORD } from '../../io/reserved-words.js';
import { quote, splitWords } from '../../support/text.js';
import { checkWords } from '../word-graph.js';
import { refuseOtherKinds } from './other-kinds.js';
import {
  countsRows,
  explainNumbers,
  type Phrase,
  type PhraseList,
  type Row,
  SHOWN_NUMBER,
  weightsOf,
} from './phrase-list.js';
import { findTable, HEADINGS, isNumber, type Table } from './table.js';

const NUMBER = String.raw`[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`;
/** The ways to give a phrase a weight. A bare whole number after a space is not one: it is a word, as in "channel 5". */
const WEIGHTED = [
  new RegExp(`^/(?<weight>${NUMBER})/(?<phrase>.*)$`, 's'),
  new RegExp(String.raw`^(?<phrase>.*)\t *(?<weight>${SHOWN_NUMBER})$`, 's'),
  new RegExp(String.raw`^(?<weight>${SHOWN_NUMBER}) *\t(?<phrase>.*)$`, 's'),
  new RegExp(String.raw`^(?<phrase>.*) (?=\S*\.)(?<weight>${NUMBER})$`, 's'),
];
/** A row number, as in "2. stop". A bare number before a space is a word, as in "2 minutes". */
const NUMBERED = /^(\d+)(?:[.):][\t ]| *\t)(?=.*\p{L})(.*)$/su;

interface Column {
  /** Its heading, or else its number. */
  name: string;
  heading: string;
  cells: Row[];
}

/** Reads a phrase from each line, or from each row of a table. Unless `format` is given, other kinds of text are refused. */
export async function readPhrases(
  file: InputFile,
  { format }: { format?: string } = {},
): Promise<PhraseList> {
  const { diagnostics, path } = file;
  const rows: Row[] = [];
  await forEachLine(file, (line) => {
    if (/^(#|\/\/|;;;)$/.test(line.text(0))) return;
    const { bytes, begin } = line;
    const start = bytes.lastIndexOf(NEWLINE, begin[0]) + 1;
    const text = bytes.toString('utf8', start, bytes.indexOf(NEWLINE, begin[0]));
    rows.push({ text: text.replace(/^\uFEFF|\r+$/g, ''), line: line.number });
  });
  if (format === undefined) refuseOtherKinds(rows, diagnostics);
  const table = await findTable(rows, file);
  const phrases = table?.header ? phrasesOfTable(table, diagnostics) : phrasesOfLines(rows, diagnostics);
  if (phrases.length === 0) diagnostics.fatal(undefined, 'the list has no phrases');
  const asTable = table && !table.header ? tryTable(table, path) : undefined;
  return { path, phrases: withoutTotal(phrases, diagnostics), asTable };
}

function phrasesOfLines(rows: Row[], diagnostics: Diagnostics): Phrase[] {
  const trimmed = rows.map(({ text, line }) => ({
    text: text.replace(/^[\t-\r ]+|(?<![\t-\r ])[\t-\r ]+$/g, ''),
    line,
  }));
  const entries = withoutRowNumbers(trimmed, diagnostics).map(({ text, line }) => {
    const form = WEIGHTED.findIndex((pattern) => pattern.test(text));
    const { phrase = text, weight = '' } = WEIGHTED[form]?.exec(text)?.groups ?? {};
    return { words: splitWords(phrase), text: weight, line, isInColumn: form === 1 || form === 2 };
  });
  if (entries.every(({ isInColumn }) => isInColumn)) explainNumbers(entries, true, diagnostics);
  const weights = weightsOf(entries, diagnostics);
  return entries.map(({ words, line }, i) => {
    checkWords(words, diagnostics, line);
    return { words, weight: weights[i], line };
  });
}

function withoutRowNumbers(rows: Row[], diagnostics: Diagnostics): Row[] {
  if (!rows.every(({ text }) => NUMBERED.test(text))) return rows;
  const column = (group: string): Row[] =>
    rows.map(({ text, line }) => ({ text: text.replace(NUMBERED, group).trim(), line }));
  const numbers = column('$1');
  if (!countsRows(numbers)) return rows;
  explainNumbers(numbers, false, diagnostics);
  return column('$2');
}

/** A spreadsheet's last row may add up the others, and would take half of all the probability. */
function withoutTotal(phrases: Phrase[], diagnostics: Diagnostics): Phrase[] {
  const { words, weight, line } = phrases[phrases.length - 1];
  if (phrases.length < 3 || !/^(grand )?(total|sum):?$/i.test(words.join(' '))) return phrases;
  const others = phrases.slice(0, -1);
  if (Math.abs(others.reduce((sum, one) => sum + one.weight, -weight)) > 1e-3 * weight) return phrases;
  diagnostics.warn('a row that adds up the others is left out', line, () => quote(words.join(' ')));
  return others;
}

/** Reads lines with no header as a table. They may not be one, so its warnings and errors are returned, not reported. */
function tryTable(table: Table, path: string): PhraseList['asTable'] {
  const diagnostics = new Diagnostics(path);
  const phrases = phrasesOfTable(table, diagnostics);
  if (phrases.length === 0) return undefined;
  const kept = withoutTotal(phrases, diagnostics);
  return { phrases: kept, warnings: diagnostics.warnings(), errors: diagnostics.problems() };
}

/** The phrases of a table, with their weights. Whatever its header does not settle is guessed, and the guess is told. */
function phrasesOfTable({ header, rows: all }: Table, diagnostics: Diagnostics): Phrase[] {
  // A header stands again where two files were joined.
  const rows = all.filter(({ cells }) => cells.join('\n') !== header?.cells.join('\n'));
  const columns = columnsOf({ header, rows }, diagnostics);
  const named = HEADINGS.phrase
    .map((name) => columns.find(({ heading }) => name.test(heading)))
    .find(Boolean);
  const phrases = named ?? wordiest(columns);
  if (!phrases) return [];
  const others = columns.filter((column) => column !== phrases);
  const namedWeights = others.find(({ heading }) => HEADINGS.weight.test(heading));
  const weights = namedWeights ?? guessWeights(others, columns[0], diagnostics);
  const unused = others.filter((column) => column !== weights);
  if (!named || weights !== namedWeights) {
    const reading = [
      `phrases in column ${phrases.name}`,
      weights ? `weights in column ${weights.name}` : 'no weights',
      ...unused.map(({ name }) => `column ${name} left out`),
    ];
    const kind = 'it is read as a table (a header row with "phrase" and "weight" chooses the columns)';
    diagnostics.warn(kind, undefined, () => reading.join(', '));
  } else {
    for (const { name } of unused) diagnostics.warn('a column is left out', header?.line, () => name);
  }

  const values = weights && weightsOf(weights.cells, diagnostics);
  return phrases.cells.flatMap(({ text, line }, i) => {
    const words = splitWords(text);
    checkWords(words, diagnostics, line);
    if (words.length > 0) return [{ words, weight: values?.[i] ?? 1, line }];
    diagnostics.warn('a row with no phrase is left out', line, () => quote(rows[i].cells.join(' ').trim()));
    return [];
  });
}

/** The columns that have anything in them. */
function columnsOf({ header, rows }: Table, diagnostics: Diagnostics): Column[] {
  const width = header?.cells.length ?? rows.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  for (const { cells, line } of rows) {
    if (cells.slice(width).some(Boolean)) {
      const remedy = 'Put quotes around a cell that holds the separator';
      diagnostics.error(line, 'the row has more cells than the header', remedy);
    }
  }
  return Array.from({ length: width }, (_, i) => {
    const heading = header?.cells[i] ?? '';
    const cells = rows.map((row) => ({ text: row.cells[i] ?? '', line: row.line }));
    return { name: heading ? quote(heading) : String(i + 1), heading, cells };
  }).filter(({ cells }) => cells.some(({ text }) => text !== ''));
}

/** The first column that mostly holds different things with spaces in them, as phrases are and labels are not. */
function wordiest(columns: Column[]): Column | undefined {
  const texts = columns.filter((column) => !isNumeric(column));
  const hasPhrases = ({ cells }: Column): boolean =>
    2 * new Set(cells.map(({ text }) => text).filter((text) => text.includes(' '))).size >= cells.length;
  return texts.find(hasPhrases) ?? texts[0];
}

/** The first column of numbers that does not count the rows, and whose heading does not say that it is something else. */
function guessWeights(columns: Column[], first: Column, diagnostics: Diagnostics): Column | undefined {
  for (const column of columns.filter(isNumeric)) {
    if (HEADINGS.rowNumber.test(column.heading) || HEADINGS.otherNumber.test(column.heading)) continue;
    const areWeights = column !== first || !countsRows(column.cells);
    explainNumbers(column.cells, areWeights, diagnostics);
    if (areWeights) return column;
  }
  return undefined;
}

function isNumeric({ cells }: Column): boolean {
  return cells.every(({ text }) => text === '' || isNumber(text));
}

/** Reads a JSON array of phrases, such as Vosk's recognizer takes for a grammar. */
export async function readPhraseArray(file: InputFile): Promise<PhraseList> {
  const { diagnostics } = file;
  const { tree, text } = await readJsonTree(file, '[');
  const remedy = 'Write an array of phrases, such as ["go left", "go right"], or JSGF';
  if (tree.type !== 'array')
    diagnostics.fatal(undefined, 'this is JSON, but not an array of phrases', remedy);
  const phrases: Phrase[] = [];
  let [line, lineEnd] = [1, text.indexOf('\n')];
  for (const { type, value, offset, length } of tree.children ?? []) {
    for (; lineEnd < offset; line++) lineEnd = text.indexOf('\n', lineEnd + 1);
    if (type !== 'string') {
      const found = quote(splitWords(text.slice(offset, offset + length)).join(' '));
      diagnostics.fatal(line, `this is JSON, but not a list of phrases: ${found} is not a string`, remedy);
    }
    const words = splitWords(value);
    checkWords(words, diagnostics, line);
    if (words.length > 0) phrases.push({ words, weight: 1, line });
  }
  if (phrases.length === 0) diagnostics.fatal(undefined, 'the list has no phrases');
  const rejects = phrases.some(({ words }) => words.includes(REJECTED_WORD));
  const note = {
    file: file.path,
    cause:
      'each string is taken as one whole sentence, where Vosk itself would take their words in any order',
    remedy: 'For that, write them a line each in a file with "format": "text"',
  };
  return { path: file.path, phrases, rejects, note };
}
