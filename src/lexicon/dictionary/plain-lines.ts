import type { Diagnostics } from '../../io/diagnostics.js';
import { htkString, htkUnescaped, isHtkMarker } from '../../io/htk-strings.js';
import { Line } from '../../io/line.js';
import { quote } from '../../support/text.js';
import { fieldAfterTab, type Survey } from './survey.js';

/** What the model and the recipe know, that a dictionary does not say. */
export interface DictionaryDialect {
  /** Tells phones from numbers, and comments from words that begin like one. */
  isPhone(symbol: string): boolean;
  /**
   * How many numbers follow each word in a Kaldi `dict` folder. Without it each line may have 0, 1 or 4, and
   * `word(2)` is another pronunciation of `word`.
   */
  numColumns?: number;
  /** Whether the file is held to the rules of `prepare_lang.sh`: it has no comments, and neither `<s>` nor `</s>`. */
  isStrict?: boolean;
  /** Spells the words of an `align_lexicon.int`. Without it their numbers are their names. */
  wordOf?(label: number): string | undefined;
}

/** An HTK entry: the word, perhaps quoted; an optional output symbol, in brackets or Julius's braces; and the rest. */
const ENTRY = /^("(?:\\.|[^"\\])+"|'(?:\\.|[^'\\])+'|(?:\\.|[^ ])+)(?: (\[.*?\]|\{.*?\}))?(?: (.*))?$/s;
const END_OF_JULIUS_DICTIONARY = 'DICEND';

/** Brings the lines of any form of dictionary to the plain one: a word, perhaps numbers, and phones. */
export class PlainLines {
  private readonly rewritten = new Line();
  private readonly htk: HtkEntries;

  constructor(
    private readonly diagnostics: Diagnostics,
    private readonly dialect: DictionaryDialect,
    private readonly survey: Survey,
  ) {
    this.htk = new HtkEntries(diagnostics, dialect.isPhone, survey.form === 'julius-grammar');
  }

  /** Nothing for a line that gives no word a pronunciation. The result is valid until the next call. */
  of(line: Line): Line | undefined {
    const { form, tabs } = this.survey;
    if (form === 'aligned' || form === 'aligned-numbers') return this.fromAligned(line);
    if (form === 'plain') return tabs !== 'none' && this.isPhrase(line) ? undefined : line;
    // A space before the tab may also come before an output symbol, or be quoted or escaped.
    if (tabs !== 'none' && !/^(["']|[^ ]+( [[{]|\\ ))/.test(line.toString()) && this.isPhrase(line))
      return undefined;
    const fields = this.htk.fieldsOf(line);
    if (fields && /[\t-\r ]/.test(fields[0])) return this.leaveOut(fields[0], line);
    return fields && this.rewrite(fields, line);
  }

  /** Kaldi writes each word twice, and lists its optional silence as the word `<eps>`, number 0. */
  private fromAligned(line: Line): Line | undefined {
    const [word, again, ...phones] = line.texts();
    if (word !== again) {
      const cause = `the other lines give their word twice, as align_lexicon.txt does, but not ${quote(line.toString())}`;
      this.diagnostics.error(line.number, cause, 'Repeat its word, or move it to a file in "lexicon.extra"');
      return undefined;
    }
    const isNumbered = this.survey.form === 'aligned-numbers';
    if (word === (isNumbered ? '0' : '<eps>')) return undefined;
    const name = isNumbered && this.dialect.wordOf ? this.dialect.wordOf(Number(word)) : word;
    if (name !== undefined) return this.rewrite([name, ...phones], line);
    this.diagnostics.error(line.number, `no word has the number ${word}`, "Use this model's own words.txt");
    return undefined;
  }

  /** Whether the first column holds several words. In "plan B", only the tab shows that the second is no phone. */
  private isPhrase(line: Line): boolean {
    const numWords = fieldAfterTab(line);
    if (numWords < 2) return false;
    const fields = line.texts();
    if (fields.slice(1, numWords + 1).includes('#')) return false;
    const { tabs, hasNumbersBeforeTabs } = this.survey;
    const isWeight = (field: string): boolean =>
      !Number.isNaN(Number(field)) && (hasNumbersBeforeTabs || tabs !== 'most' || field.includes('.'));
    const others = fields.slice(1, numWords).filter((field) => !isWeight(field));
    if (tabs === 'most' ? others.length === 0 : others.every(this.dialect.isPhone)) return false;
    this.leaveOut(fields.slice(0, numWords).join(' '), line);
    return true;
  }

  private leaveOut(phrase: string, line: Line): undefined {
    const kind = 'left out entries with a space in their word, which no grammar can use unless "_" joins it';
    this.diagnostics.warn(kind, line.number, () => quote(phrase));
    return undefined;
  }

  private rewrite(fields: string[], { number }: Line): Line {
    const { rewritten } = this;
    rewritten.bytes = Buffer.from(`${fields.join(' ')}\n`);
    rewritten.scan(0);
    rewritten.number = number;
    return rewritten;
  }
}

/** Rewrites the lines of an HTK or Julius dictionary, `WORD [OUTPUT] PROBABILITY PHONES`, as plain ones. */
class HtkEntries {
  private readonly dropsPauses: boolean;

  constructor(
    private readonly diagnostics: Diagnostics,
    private readonly isPhone: (symbol: string) => boolean,
    /** Whether the words are those in brackets, as in the dictionary of a Julius grammar. */
    private readonly takesOutputs: boolean,
  ) {
    // A final `sp` is kept only if the model has that phone without word positions. Otherwise it would take the _E
    // position.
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
      const kind = 'ignored output symbols, so the graph writes the words themselves';
      this.diagnostics.warn(kind, line.number, () => `${quote(word)} has ${quote(bracketed as string)}`);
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
