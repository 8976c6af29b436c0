import type { Diagnostics } from '../../io/diagnostics.js';
import { quote, splitWords } from '../../support/text.js';
import { checkWords } from '../word-graph.js';
import { countsRows, explainNumbers, type Phrase, type Row, weightsOf } from './phrase-list.js';
import { HEADINGS, isNumber, type Table } from './table.js';

interface Column {
  /** Its heading, or else its number. */
  name: string;
  heading: string;
  cells: Row[];
}

/** The phrases of a table, with their weights. Whatever its header does not settle is guessed, and the guess is told. */
export function phrasesOfTable({ header, rows: all }: Table, diagnostics: Diagnostics): Phrase[] {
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

/** Those that are not empty. */
function columnsOf({ header, rows }: Table, diagnostics: Diagnostics): Column[] {
  const width = header?.cells.length ?? rows.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  for (const { cells, line } of rows) {
    if (cells.slice(width).some(Boolean))
      diagnostics.error(
        line,
        'the row has more cells than the header',
        'Put quotes around a cell that holds the separator',
      );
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
