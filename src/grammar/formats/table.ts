import type { InputFile } from '../../io/input-file.js';
import { quote } from '../../support/text.js';
import { type Row, SHOWN_NUMBER } from './phrase-list.js';

interface TableRow {
  cells: string[];
  line: number;
}

/** A list as a spreadsheet saves it, without its empty rows. */
export interface Table {
  header?: TableRow;
  rows: TableRow[];
}

/** The headings that say what a column holds. Of those for phrases, an earlier one is preferred. */
export const HEADINGS = {
  phrase: [
    /^(phrase|sentence|utterance|transcript(ion)?)s?$/i,
    /^(text|command|example|word|name|contact)s?$/i,
  ],
  weight: /^(weight|count|freq(uency)?|prob(ability)?)s?$/i,
  rowNumber: /^(#|id|no\.?|nr\.?|row|line|index)$/i,
  otherNumber: /phone|^tel|mobile|number|extension|price|code|zip|year|date|^age$|[\W_]id$/i,
};

/** How many rows of titles may stand above a header. With more, a row of data is likelier to be mistaken for one. */
const MAX_TITLES = 3;
const NUMBER = new RegExp(`^${SHOWN_NUMBER}$`);

export const isNumber = (cell: string): boolean => NUMBER.test(cell);
const isText = (cell: string): boolean => cell !== '' && !isNumber(cell);
const namesPhrases = (cell: string): boolean => HEADINGS.phrase.some((name) => name.test(cell));
const namesWeights = (cell: string): boolean => HEADINGS.weight.test(cell);
const isHeading = (cell: string): boolean =>
  namesPhrases(cell) || namesWeights(cell) || HEADINGS.rowNumber.test(cell);

/** The table that the lines make, if they have a header, or if their tabs, semicolons or commas line up as columns. */
export async function findTable(all: Row[], file: InputFile): Promise<Table | undefined> {
  // Excel's own way of naming the separator.
  const declared = /^sep=(.)$/.exec(all[0]?.text ?? '')?.[1];
  const lines = declared ? all.slice(1) : all;
  const isNamedTable = declared !== undefined || /\.[ct]sv(\.gz)?$/i.test(file.path);
  let headless: Table | undefined;
  for (const separator of declared ? [declared] : ['\t', ';', ',']) {
    if (!lines.some(({ text }) => text.includes(separator))) continue;
    const rows = await cut(lines, separator, file, isNamedTable);
    if (rows.length === 0) continue;
    const separates = separatesCells(lines, separator);
    const at = findHeader(rows, separates);
    if (at >= 0) {
      for (const { cells, line } of rows.slice(0, at))
        file.diagnostics.warn('what stands above the header row is left out', line, () =>
          quote(cells.join(' ').trim()),
        );
      return { header: rows[at], rows: rows.slice(at + 1) };
    }
    if (linesUp(rows, separates)) headless ??= { rows };
  }
  // One column has no separator to show that it is a table, and its heading could be a phrase.
  if (!isNamedTable || lines.length < 2 || !namesPhrases(lines[0].text.replaceAll('"', '').trim()))
    return headless;
  const [header, ...rows] = await cut(lines, '\0', file, true);
  file.diagnostics.warn('the first row is taken for a header, not a phrase', header.line, () =>
    quote(header.cells[0]),
  );
  return { header, rows };
}

/**
 * Cuts lines into cells. An unclosed quote is an error if the file `isTable`, and otherwise shows that it is none: no
 * rows.
 */
async function cut(lines: Row[], delimiter: string, file: InputFile, isTable: boolean): Promise<TableRow[]> {
  const { parse, CsvError } = await import('csv-parse/sync');
  const rows: TableRow[] = [];
  let numRead = 0;
  try {
    parse(lines.map(({ text }) => text).join('\n'), {
      delimiter,
      record_delimiter: '\n',
      ltrim: delimiter !== '\t',
      relax_column_count: true,
      relax_quotes: true,
      on_record: (record: string[]) => {
        const cells = record.map((cell) => cell.trim());
        if (cells.some(Boolean)) rows.push({ cells, line: lines[numRead].line });
        numRead += record.join('').split('\n').length;
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    if (isTable)
      file.diagnostics.fatal(lines[numRead].line, 'a quoted cell of this row never ends', 'End it with "');
    return [];
  }
  return rows;
}

/** Prose has a space after a comma or a semicolon, and a number may have a comma between its digits. */
function separatesCells(lines: Row[], separator: string): boolean {
  if (separator === '\t') return true;
  const outsideQuotes = lines.map(({ text }) =>
    text.replace(/"[^"]*"/g, '""').replace(/(?<=\d),(?=\d)/g, ''),
  );
  const count = (text: string): number => outsideQuotes.filter((line) => line.includes(text)).length;
  return count(separator) > 2 * count(`${separator} `);
}

/** A header has a heading that we know, or else words above a column of numbers. -1 if there is none. */
function findHeader(rows: TableRow[], separates: boolean): number {
  const top = rows.slice(0, MAX_TITLES + 1).map(({ cells }) => cells);
  const complete = top.findIndex((row) => row.some(namesPhrases) && row.some(namesWeights));
  if (complete >= 0) return complete;
  const at = top.findIndex(
    (row) => row.filter(Boolean).length > 1 || (row.length > 1 && row.some(namesPhrases)),
  );
  if (at < 0 || rows[at].cells.some(isNumber)) return -1;
  const [{ cells }, body] = [rows[at], rows.slice(at + 1)];
  const named = cells.filter(Boolean);
  if (named.every(isHeading)) return at;
  if (!separates || 2 * body.filter((row) => row.cells.length > 1).length <= body.length) return -1;
  const headsNumbers = (cell: string, i: number): boolean =>
    cell !== '' && body.length > 1 && body.every((row) => isNumber(row.cells[i] ?? ''));
  // In "name, anne" the first cell is no heading if the same text recurs in that column further down.
  const isKnown = cells.some((cell, i) => isHeading(cell) && body.every((row) => row.cells[i] !== cell));
  return isKnown || cells.some(headsNumbers) ? at : -1;
}

function linesUp(rows: TableRow[], separates: boolean): boolean {
  const isRegular = rows.every(({ cells }) => cells.length === rows[0].cells.length);
  const hasOneText = rows.every(({ cells }) => cells.filter(isText).length === 1);
  if (separates) return hasOneText || (rows.length > 1 && rows.every(({ cells }) => cells.length > 1));
  // "pay 1,000" is one cell.
  return hasOneText && isRegular && !rows.every(({ cells }) => /\d,\d{3}\b/.test(cells.join(',')));
}
