import { SymbolTable } from '../fst/symbol-table.js';
import { LimitError } from '../support/errors.js';
import { grouped, quote } from '../support/text.js';
import type { InputFile } from './input-file.js';
import { forEachLine } from './lines.js';
import { isDisambig } from './reserved-words.js';
import { TextBuffer } from './text-buffer.js';

/** A build sizes some of its tables by label, so a stray huge one is refused. */
export const MAX_WORD_LABEL = 2 ** 24;
export const MAX_PHONE_LABEL = 2 ** 16;
/** The room to reserve for each line. The line of an English word takes 14 bytes. */
const USUAL_LINE_BYTES = 20;

/** Reads a table such as `words.txt`: a symbol and its label on each line. */
export async function readSymbols(file: InputFile, maxLabel = Infinity): Promise<SymbolTable> {
  const { diagnostics } = file;
  const table = new SymbolTable(file.path);
  await forEachLine(file, (line) => {
    const label = line.numFields === 2 ? line.index(1) : -1;
    if (label < 0) {
      // A disambiguation symbol such as #0 begins as a comment does.
      if (line.looksLikeComment() && !isDisambig(line.text(0))) return;
      diagnostics.error(line.number, `expected a symbol and its number, not ${quote(line.toString())}`);
      return;
    }
    const symbol = line.text(0);
    if (label > maxLabel) {
      const cause = `the number of ${quote(symbol)} is past the limit of ${grouped(maxLabel)}`;
      throw new LimitError({ file: file.path, line: line.number, cause });
    }
    const owner = table.symbol(label) ?? symbol;
    if (owner !== symbol) {
      diagnostics.error(line.number, `${quote(symbol)} has the same number as ${quote(owner)}`);
    } else if (table.add(symbol, label) !== label) {
      diagnostics.error(line.number, `${quote(symbol)} is listed with two numbers`);
    }
  });
  diagnostics.throwIfBroken();
  if (table.size === 0) diagnostics.fatal(undefined, 'the table has no symbols');
  return table;
}

export function encodeSymbols(table: SymbolTable): Buffer {
  const text = new TextBuffer(USUAL_LINE_BYTES * table.size);
  for (const [symbol, label] of table) text.field(symbol).field(String(label)).endLine();
  return text.finish();
}
