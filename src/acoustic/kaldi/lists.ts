import type { InputFile } from '../../io/input-file.js';
import { isIndex, parseNumber } from '../../io/line.js';
import { forEachLine } from '../../io/lines.js';
import { quote } from '../../support/text.js';

export type WordBoundary = [phone: string, place: string];
const PLACES = ['begin', 'internal', 'end', 'singleton', 'nonword'];

/** The probability of silence at the start of an utterance, and factors on the probability of ending it. */
export interface UtteranceSilence {
  startProbability: number;
  endFactorAfterSilence: number;
  endFactorAfterWord: number;
}

const SILPROB_KEYS = new Map<string, keyof UtteranceSilence>([
  ['<s>', 'startProbability'],
  ['</s>_s', 'endFactorAfterSilence'],
  ['</s>_n', 'endFactorAfterWord'],
]);

/** Reads a list of symbols, any number to a line, such as `silence_phones.txt`. */
export async function readNames(file: InputFile): Promise<string[]> {
  return (await readRows(file)).filter(([first]) => first !== '#').flat();
}

/** Reads a table, such as `align_lexicon.txt`, as the fields of each line. */
export async function readRows(file: InputFile): Promise<string[][]> {
  const rows: string[][] = [];
  await forEachLine(file, (line) => void rows.push(line.texts()));
  return rows;
}

/** Reads a list of labels: one to a line as in `.int` files, or between colons as in `.csl` files. */
export async function readLabels(file: InputFile): Promise<number[]> {
  const labels: number[] = [];
  await forEachLine(file, (line) => {
    if (line.looksLikeComment()) return;
    for (const text of line.toString().split(/[: ]/)) {
      if (isIndex(parseNumber(text))) labels.push(Number(text));
      else file.diagnostics.error(line.number, `${quote(text)} is not a whole number`);
    }
  });
  return labels;
}

/** Reads a `word_boundary.txt`: on each line a phone and its place in a word. */
export async function readWordBoundaries(file: InputFile): Promise<WordBoundary[]> {
  const boundaries: WordBoundary[] = [];
  await forEachLine(file, (line) => {
    if (line.numFields === 2 && PLACES.includes(line.text(1))) boundaries.push([line.text(0), line.text(1)]);
    else if (!line.looksLikeComment())
      file.diagnostics.error(
        line.number,
        `expected a phone and one of ${PLACES.join(', ')}, not ${quote(line.toString())}`,
      );
  });
  return boundaries;
}

/** Reads a `dict` folder's `silprob.txt`. Its `overall` line has no effect on a graph. */
export async function readSilprob(file: InputFile): Promise<UtteranceSilence> {
  const found: Partial<UtteranceSilence> = {};
  await forEachLine(file, (line) => {
    if (line.looksLikeComment() || line.text(0) === 'overall') return;
    const key = SILPROB_KEYS.get(line.text(0));
    const value = line.numFields === 2 ? line.value(1) : Number.NaN;
    const isInRange = key === 'startProbability' ? value >= 0 && value <= 1 : value > 0 && value < Infinity;
    if (key && isInRange) found[key] = value;
    else
      file.diagnostics.error(line.number, `${quote(line.toString())} is not a silence probability or factor`);
  });
  file.diagnostics.throwIfBroken();
  for (const [name, key] of SILPROB_KEYS) {
    if (found[key] === undefined) file.diagnostics.error(undefined, `there is no line for ${name}`);
  }
  return found as UtteranceSilence;
}
