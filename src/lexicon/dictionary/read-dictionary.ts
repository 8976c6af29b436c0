import { Pronunciations } from '../../acoustic/index.js';
import type { InputFile } from '../../io/input-file.js';
import { Line } from '../../io/line.js';
import { blocksOfLines, visitLines } from '../../io/lines.js';
import { isReserved, SENTENCE_END, SENTENCE_START } from '../../io/reserved-words.js';
import { Vocabulary } from '../../io/vocabulary.js';
import { IntList } from '../../support/arrays.js';
import { plural, quote } from '../../support/text.js';
import { type DictionaryDialect, PlainLines } from './plain-lines.js';
import { surveyDictionary } from './survey.js';

/** The entries of one or more dictionary files. */
export class Dictionary {
  readonly words = new Vocabulary();
  readonly phones = new Vocabulary();
  readonly entries = new Pronunciations();
  /** The line of its file that each entry came from. */
  readonly lines = new IntList();
}

const COLUMNS: { name: string; range: string; allows(value: number): boolean }[] = [
  { name: 'probability', range: 'above 0 and at most 1', allows: (value) => value > 0 && value <= 1 },
  { name: 'silence probability', range: 'from 0 to 1', allows: (value) => value >= 0 && value <= 1 },
  { name: 'factor after silence', range: 'above 0', allows: (value) => value > 0 && value < Infinity },
  { name: 'factor after a word', range: 'above 0', allows: (value) => value > 0 && value < Infinity },
];

/** Estimates for reserving memory, a little under the CMU dictionary's 24 and 3.9. Unwritten pages cost nothing. */
const BYTES_PER_ENTRY = 20;
const BYTES_PER_PHONE = 3;
/**
 * No more of a file than this is buffered or reserved for in advance, since a larger one may not be a dictionary at all.
 */
const MAX_RESERVED_BYTES = 1 << 25;

const NO_NUMBERS: number[] = [];
const HASH = 0x23;
const CLOSING_PARENTHESIS = 0x29;

/** Adds to `into` a pronunciation dictionary in CMU, Kaldi, Montreal Forced Aligner, HTK or Julius form. */
export async function readDictionary(
  file: InputFile,
  dialect: DictionaryDialect,
  into: Dictionary,
): Promise<void> {
  const expected = Math.min(file.size, MAX_RESERVED_BYTES);
  if (into.entries.size === 0)
    into.entries.reserve(Math.ceil(expected / BYTES_PER_ENTRY), Math.ceil(expected / BYTES_PER_PHONE));
  const line = new Line();
  // The first blocks wait until the file's form has been told from them.
  const waiting: Buffer[] = [];
  let numBytes = 0;
  let parser: DictionaryParser | undefined;
  const parseWaiting = (): number => {
    parser ??= new DictionaryParser(file, waiting, dialect, into);
    for (const block of waiting.splice(0)) visitLines(file, block, line, parser.parse);
    return line.number + 1;
  };
  for await (const block of blocksOfLines(file, parseWaiting)) {
    waiting.push(block);
    numBytes += block.length;
    if (numBytes > MAX_RESERVED_BYTES) parseWaiting();
  }
  parseWaiting();
  if (into.entries.size === 0) file.diagnostics.fatal(undefined, 'the dictionary has no words');
}

class DictionaryParser {
  /** For each symbol met where a phone or a number may stand, whether it is a number. */
  private readonly isNumber: boolean[] = [];
  private readonly plainLines: PlainLines;

  /** The dictionary's form is told from `blocks`, the start of the file. */
  constructor(
    private readonly file: InputFile,
    blocks: Buffer[],
    private readonly dialect: DictionaryDialect,
    private readonly dictionary: Dictionary,
  ) {
    const survey = surveyDictionary(file, blocks, dialect.isPhone, dialect.numColumns !== undefined);
    this.plainLines = new PlainLines(file.diagnostics, dialect, survey);
    if (survey.form.startsWith('aligned')) this.dialect = { ...dialect, numColumns: 0 };
  }

  readonly parse = (written: Line): void => {
    if (written.looksLikeComment() && !isReserved(written.text(0)) && this.isComment(written)) return;
    const line = this.plainLines.of(written);
    if (line) this.addEntry(line);
  };

  private addEntry(line: Line): void {
    const { diagnostics } = this.file;
    const { words, phones, entries, lines } = this.dictionary;
    if (this.dialect.numColumns === undefined) dropVariantNumberInPlace(line);
    // Sphinx dictionaries pronounce these as silence, which optional silence already provides.
    const isSentenceMark = line.startsWith('<') && [SENTENCE_START, SENTENCE_END].includes(line.text(0));
    if (isSentenceMark && !this.dialect.isStrict) return;
    const id = words.intern(line, 0);
    const word = words.words[id];
    if (isSentenceMark || isReserved(word))
      diagnostics.error(line.number, `the word ${quote(word)} is reserved`, 'Rename or remove it');

    const numbers = this.readNumbers(line, word);
    let field = 1 + numbers.length;
    for (; field < line.numFields && !this.opensComment(line, field); field++)
      entries.addPhone(phones.intern(line, field));
    if (field === 1 + numbers.length) {
      const cause = `the word ${quote(word)} has no phones`;
      diagnostics.error(line.number, cause, 'Give its pronunciation or remove it');
    }
    const silence =
      numbers.length === 4
        ? { probabilityAfter: numbers[1], factorAfterSilence: numbers[2], factorAfterWord: numbers[3] }
        : undefined;
    entries.endEntry(id, numbers.length > 0 ? numbers[0] : 1, silence);
    lines.push(line.number);
  }

  /** "#hashtag" and ";semicolon" are words, so a comment is told by what follows not being phones. */
  private isComment(line: Line): boolean {
    if (this.dialect.isStrict) return false;
    const [first, ...rest] = line.texts();
    // Sphinx's comments begin so, but in Kaldi's lexicons "##ing" is a word.
    if (this.dialect.numColumns === undefined && /^(;;|##)/.test(first)) return true;
    const symbols = rest.filter((field, i) => this.dialect.isPhone(field) || Number.isNaN(line.value(i + 1)));
    const numPhones = symbols.filter((symbol) => this.dialect.isPhone(symbol)).length;
    const isBareCommentSign = /^(#+|;+|\/\/)$/.test(first);
    return numPhones === 0 || numPhones < (isBareCommentSign ? symbols.length : symbols.length / 2);
  }

  private readNumbers(line: Line, word: string): number[] {
    const { diagnostics } = this.file;
    const count = Math.min(this.dialect.numColumns ?? this.countNumbers(line), line.numFields - 1);
    if (this.dialect.numColumns === undefined && count > 1 && count !== 4) {
      const cause = `${plural(count, 'number')} follow ${quote(word)}`;
      diagnostics.error(line.number, cause, 'Give a probability alone, or with the three silence columns');
    }
    if (count === 0) return NO_NUMBERS;
    const numbers: number[] = [];
    for (let column = 0; column < count; column++) {
      const value = line.value(column + 1);
      numbers.push(value);
      if (column >= COLUMNS.length || COLUMNS[column].allows(value)) continue;
      const { name, range } = COLUMNS[column];
      const cause = `the ${name} of ${quote(word)} is ${quote(line.text(column + 1))}`;
      diagnostics.error(line.number, cause, `It must be a number ${range}`);
    }
    return numbers;
  }

  private countNumbers(line: Line): number {
    const { phones } = this.dictionary;
    let field = 1;
    for (; field < line.numFields; field++) {
      const id = phones.intern(line, field);
      this.isNumber[id] ??=
        /^[+-]?(\.?\d|nan$|inf$)/i.test(phones.words[id]) && !this.dialect.isPhone(phones.words[id]);
      if (!this.isNumber[id]) break;
    }
    return field - 1;
  }

  private opensComment({ bytes, begin, end }: Line, field: number): boolean {
    const isHash = bytes[begin[field]] === HASH && end[field] === begin[field] + 1;
    return isHash && !this.dialect.isStrict && !this.dialect.isPhone('#');
  }
}

/** Shortens the first field from "word(2)" to "word". */
function dropVariantNumberInPlace(line: Line): void {
  if (line.bytes[line.end[0] - 1] === CLOSING_PARENTHESIS)
    line.end[0] -= /(?<=.)\(\d+\)$/s.exec(line.text(0))?.[0].length ?? 0;
}
