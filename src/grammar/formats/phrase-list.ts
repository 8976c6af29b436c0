import type { Diagnostics } from '../../io/diagnostics.js';
import { parseNumber } from '../../io/line.js';
import type { Problem } from '../../support/errors.js';
import { quote } from '../../support/text.js';

/** One entry of a list, with its words as they were typed. */
export interface Phrase {
  words: string[];
  /** A relative probability. */
  weight: number;
  /** Missing for a phrase that is written in the recipe itself. */
  line?: number;
}

export interface PhraseList {
  path?: string;
  phrases: Phrase[];
  /** Whether it asks for speech outside it to be rejected, as `[unk]` does in an array for Vosk. */
  rejects?: boolean;
  /** What the user should know of how it was read. */
  note?: Problem;
  /** Its reading as a table with no header, if it may be one, and what to report if that reading is taken. */
  asTable?: { phrases: Phrase[]; warnings: Problem[]; errors: readonly Problem[] };
}

/** A line of a list that is neither blank nor a comment. */
export interface Row {
  text: string;
  line: number;
}

/** A number as a spreadsheet shows it in one country or another: 3, 0.5, 0,5, 1e-3, 1,234.5, 1 234 or 25%. */
export const SHOWN_NUMBER = String.raw`[-+]?(?:\d+(?:[,.'’\u00a0\u202f]\d{3})*(?:[.,]\d*)?|\.\d+)(?:[eE][-+]?\d+)?(?:[ \u00a0]?%)?`;

/** The values of a column of weights, in which an empty cell is 1. The whole column decides what a comma means. */
export function weightsOf(cells: Row[], diagnostics: Diagnostics): number[] {
  const hasDecimalComma = cells.some(({ text }) => /^0,|,(\d{1,2}|\d{4,})(?![\d,.])|\.\d{3},/.test(text));
  const hasDecimalPoint = cells.some(({ text }) => /^0\.|\.(\d{1,2}|\d{4,})(?!\d)|,\d{3}[.,]/.test(text));
  return cells.map(({ text, line }) => {
    if (/^[1-9]\d{0,2},\d{3}$/.test(text) && hasDecimalComma === hasDecimalPoint) {
      const cause = `the comma of the weight ${quote(text)} may mark thousands or decimals`;
      diagnostics.error(line, cause, `Write ${text.replace(',', '')} or ${text.replace(',', '.')}`);
    }
    const isComma = /^0,|,(?!\d{3}(?!\d))/.test(text) || (hasDecimalComma && !hasDecimalPoint);
    const digits = text.replace(/['’\u00a0\u202f]| ?%$/g, '');
    const plain = isComma ? digits.replaceAll('.', '').replace(',', '.') : digits.replaceAll(',', '');
    const weight = text === '' ? 1 : parseNumber(plain) / (text.endsWith('%') ? 100 : 1);
    if (!(weight >= 0 && weight < Infinity)) {
      const remedy = weight < 0 ? 'Weights are relative probabilities, not logarithms' : undefined;
      diagnostics.error(line, `the weight ${quote(text)} is not a number from 0 up`, remedy);
    }
    return weight;
  });
}

/** Whether a column holds three or more whole numbers, each one more than the last. */
export function countsRows(cells: Row[]): boolean {
  return (
    cells.length >= 3 &&
    rises(cells) &&
    Number(cells.at(-1)?.text) - Number(cells[0].text) === cells.length - 1
  );
}

/** Says how a column of numbers that has no name was read, if they rise as row numbers do. */
export function explainNumbers(cells: Row[], areWeights: boolean, diagnostics: Diagnostics): void {
  if (cells.length < 2 || !rises(cells)) return;
  const kind = areWeights
    ? 'numbers that rise like row numbers are taken for weights (name their column "id" or "weight" in a header row)'
    : 'numbers that count up are taken for row numbers, not weights (a header row can name their column "weight")';
  for (const { text, line } of cells) diagnostics.warn(kind, line, () => quote(text));
}

function rises(cells: Row[]): boolean {
  return cells.every(
    ({ text }, i) => /^\d+$/.test(text) && (i === 0 || Number(text) > Number(cells[i - 1].text)),
  );
}
