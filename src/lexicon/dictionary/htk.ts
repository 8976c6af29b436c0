import type { Diagnostics } from '../../io/diagnostics.js';
import { htkString, htkUnescaped, isHtkMarker } from '../../io/htk-strings.js';
import type { Line } from '../../io/line.js';
import { quote } from '../../support/text.js';

/** A word, which may be quoted; then perhaps what the decoder prints for it, which Julius may put in braces. */
const ENTRY = /^("(?:\\.|[^"\\])+"|'(?:\\.|[^'\\])+'|(?:\\.|[^ ])+)(?: (\[.*?\]|\{.*?\}))?(?: (.*))?$/s;
const END_OF_JULIUS_DICTIONARY = 'DICEND';

/** Rewrites the lines of an HTK or Julius dictionary, `WORD [OUTPUT] PROBABILITY PHONES`, as plain ones. */
export class HtkEntries {
  private readonly dropsPauses: boolean;

  constructor(
    private readonly diagnostics: Diagnostics,
    private readonly isPhone: (symbol: string) => boolean,
    /** Whether the words are those in brackets, as in the dictionary of a Julius grammar. */
    private readonly takesOutputs: boolean,
  ) {
    // A model made for HTK has its own `sp`. In one with word positions, a pause would take the last phone's place.
    this.dropsPauses = !isPhone('sp') || isPhone('sp_E');
  }

  /** The word and the fields after it, or nothing for a line that is no word's. */
  fieldsOf(line: Line): string[] | undefined {
    const [, first, bracketed, rest] = ENTRY.exec(line.toString()) as (string | undefined)[];
    const fields = rest?.split(' ') ?? [];
    const isOutput = bracketed !== undefined && !this.isPhone(bracketed);
    if (bracketed !== undefined && !isOutput) fields.unshift(bracketed);
    const output = isOutput ? htkUnescaped(bracketed.slice(1, -1)) : undefined;
    // The quotes of `'N' ['N']` belong to the word, though HTK would want them escaped.
    const word =
      output !== undefined && (this.takesOutputs || output === first) ? output : htkString(first as string);
    if (word === '' || word === END_OF_JULIUS_DICTIONARY || isHtkMarker(word)) return undefined;
    if (/^@-?[\d.]+$/.test(fields[0] ?? '')) {
      const cause = `${quote(word)} is a class of a Julius class n-gram`;
      this.diagnostics.error(line.number, cause, 'List its words plainly, and fill the class as a slot');
      return undefined;
    }
    if (word.includes('\uFFFD')) {
      const cause = `the escapes in ${quote(first as string)} are not UTF-8`;
      this.diagnostics.error(line.number, cause, 'Write the word without escapes');
    }
    if (this.takesOutputs) {
      const kind = "took the words from the brackets, and the numbers for a Julius grammar's categories";
      this.diagnostics.warn(kind, line.number, () => quote(word));
    } else if (output !== undefined && output !== word) {
      const example = (): string => `${quote(word)} has ${quote(bracketed as string)}`;
      this.diagnostics.warn(
        'ignored output symbols, so the graph writes the words themselves',
        line.number,
        example,
      );
    }
    const numPhones = fields.length - (Number(fields[0]) > 0 ? 1 : 0);
    if (this.dropsPauses && numPhones > 1 && /^(sp|sil)$/i.test(fields[fields.length - 1])) {
      fields.pop();
      const kind = 'left out the sp or sil that ends a word, since "lexicon.silence" gives the pauses';
      this.diagnostics.warn(kind, line.number, () => quote(word));
    }
    return [word, ...fields.map((field) => (this.isPhone(field) ? field : htkString(field)))];
  }
}
