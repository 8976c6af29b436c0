import { END, type Text } from './corpus.js';
import type { TypedWord } from './typed-words.js';

/** Judgements: the columns at which people wrap, and how many lines may be longer, as those with an address are. */
const [MIN_COLUMN, MAX_COLUMN] = [40, 140];
const OVERLONG_SHARE = 0.05;
/** A judgement: a line is full if the next word would take it past this share of the column. Indents are not known. */
const FULL_SHARE = 0.85;

/**
 * Finds out whether the text is prose that was wrapped at a column, in linear time. If so, `goesOn` says of each line
 * whether the next continues it. In such prose most lines are full, many of those break off before a small letter, and
 * sentences end inside lines. A list with a sentence to a line lacks at least one of these signs.
 */
export function findWrapping(
  { tokens, lines }: Text,
  words: TypedWord[],
): { column: number; goesOn: Uint8Array } | undefined {
  const widths = new Int32Array(lines.length);
  const ends = new Int32Array(lines.length);
  let numInnerStops = 0;
  for (let line = 0, at = 1; line < lines.length; line++, at += 2) {
    let width = -1;
    for (; tokens[at] !== END; at++) {
      const word = words[tokens[at]];
      width += word.text.length + 1;
      if (word.hasStop && !word.abbreviation && tokens[at + 1] !== END) numInnerStops++;
    }
    [widths[line], ends[line]] = [width, at];
  }
  const column = widths.slice().sort()[Math.floor((1 - OVERLONG_SHARE) * lines.length)];
  if (!(column >= MIN_COLUMN && column <= MAX_COLUMN)) return undefined;

  const goesOn = new Uint8Array(lines.length);
  let [numFollowed, numFull, numBroken, numEnded] = [0, 0, 0, 0];
  for (let line = 0; line < lines.length; line++) {
    const last = words[tokens[ends[line] - 1]];
    if (last.hasStop) numEnded++;
    if (lines[line + 1] !== lines[line] + 1) continue;
    const next = words[tokens[ends[line] + 2]];
    const isFull = widths[line] + 1 + next.text.length > FULL_SHARE * column;
    const isBroken = !last.hasStop && next.first === 'lower';
    numFollowed++;
    if (isFull) numFull++;
    if (isFull && isBroken) numBroken++;
    goesOn[line] = Number(isFull || isBroken);
  }
  const isPunctuated = 10 * (numInnerStops + numEnded) >= lines.length;
  const isWrapped = isPunctuated && 2 * numFull > numFollowed && 3 * numBroken > numFull;
  return isWrapped ? { column, goesOn } : undefined;
}
