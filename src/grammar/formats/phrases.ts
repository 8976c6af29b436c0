import { Diagnostics } from '../../io/diagnostics.js';
import type { InputFile } from '../../io/input-file.js';
import { NEWLINE } from '../../io/line.js';
import { forEachLine } from '../../io/lines.js';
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
import { phrasesOfTable } from './phrase-table.js';
import { findTable, type Table } from './table.js';

const NUMBER = String.raw`[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`;
/** A bare whole number after a space is a word, as in "channel 5". */
const WEIGHTED = [
  new RegExp(`^/(?<weight>${NUMBER})/(?<phrase>.*)$`, 's'),
  new RegExp(String.raw`^(?<phrase>.*)\t *(?<weight>${SHOWN_NUMBER})$`, 's'),
  new RegExp(String.raw`^(?<weight>${SHOWN_NUMBER}) *\t(?<phrase>.*)$`, 's'),
  new RegExp(String.raw`^(?<phrase>.*) (?=\S*\.)(?<weight>${NUMBER})$`, 's'),
];
/** A bare number before a space is a word too, as in "2 minutes". */
const NUMBERED = /^(\d+)(?:[.):][\t ]| *\t)(?=.*\p{L})(.*)$/su;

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
    const text = bytes.toString(
      'utf8',
      bytes.lastIndexOf(NEWLINE, begin[0]) + 1,
      bytes.indexOf(NEWLINE, begin[0]),
    );
    rows.push({ text: text.replace(/^\uFEFF|\r+$/g, ''), line: line.number });
  });
  if (format === undefined) refuseOtherKinds(rows, diagnostics);
  const table = await findTable(rows, file);
  const phrases = table?.header ? phrasesOfTable(table, diagnostics) : phrasesOfLines(rows, diagnostics);
  if (phrases.length === 0) diagnostics.fatal(undefined, 'the list has no phrases');
  return {
    path,
    phrases: withoutTotal(phrases, diagnostics),
    asTable: table && !table.header ? tryTable(table, path) : undefined,
  };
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
  const part = (group: string): Row[] =>
    rows.map(({ text, line }) => ({ text: text.replace(NUMBERED, group).trim(), line }));
  const numbers = part('$1');
  if (!countsRows(numbers)) return rows;
  explainNumbers(numbers, false, diagnostics);
  return part('$2');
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

/** It may not be one, so what is wrong with it as a table is held back. */
function tryTable(table: Table, path: string): PhraseList['asTable'] {
  const diagnostics = new Diagnostics(path);
  const phrases = phrasesOfTable(table, diagnostics);
  if (phrases.length === 0) return undefined;
  return {
    phrases: withoutTotal(phrases, diagnostics),
    warnings: diagnostics.warnings(),
    errors: diagnostics.problems(),
  };
}
