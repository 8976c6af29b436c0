import { plural, quote } from '../support/text.js';
import type { InputFile } from './input/input-file.js';
import type { Line } from './input/line.js';
import { forEachLine } from './input/lines.js';
import { Vocabulary } from './input/vocabulary.js';
import { isReserved, SENTENCE_END, SENTENCE_START } from './reserved-words.js';

/** How one pronunciation goes with silence. The factors multiply its probability. */
export interface WordSilence {
  probabilityAfter: number;
  factorAfterSilence: number;
  factorAfterWord: number;
}

export interface DictionaryEntry {
  word: string;
  phones: string[];
  probability: number;
  silence: WordSilence | undefined;
  line: number;
}

export interface DictionaryDialect {
  /** Tells phones from numbers, and comments from words that begin like one. */
  isPhone(symbol: string): boolean;
  /**
   * How many numbers follow each word in a Kaldi `dict` folder. Without it each line may have 0, 1 or 4, and
   * `word(2)` is another pronunciation of `word`.
   */
  numColumns?: number;
  mayBeEmpty?: boolean;
}

const COLUMNS: { name: string; range: string; allows(value: number): boolean }[] = [
  { name: 'probability', range: 'above 0 and at most 1', allows: (value) => value > 0 && value <= 1 },
  { name: 'silence probability', range: 'from 0 to 1', allows: (value) => value >= 0 && value <= 1 },
  { name: 'factor after silence', range: 'above 0', allows: (value) => value > 0 && value < Infinity },
  { name: 'factor after a word', range: 'above 0', allows: (value) => value > 0 && value < Infinity },
];

/** Reads a pronunciation dictionary in CMU, Kaldi or Montreal Forced Aligner form. */
export async function readDictionary(
  file: InputFile,
  dialect: DictionaryDialect,
): Promise<DictionaryEntry[]> {
  const parser = new DictionaryParser(file, dialect);
  await forEachLine(file, (line) => parser.parse(line));
  file.findings.throwIfBroken();
  if (parser.entries.length === 0 && !dialect.mayBeEmpty)
    file.findings.fatal(undefined, 'the dictionary has no words');
  return parser.entries;
}

class DictionaryParser {
  readonly entries: DictionaryEntry[] = [];
  private readonly phones = new Vocabulary();

  constructor(
    private readonly file: InputFile,
    private readonly dialect: DictionaryDialect,
  ) {}

  parse(line: Line): void {
    const { findings } = this.file;
    const spelling = line.text(0);
    if (line.looksLikeComment() && !isReserved(spelling) && this.isComment(line)) return;
    const word = this.dialect.numColumns === undefined ? withoutVariantNumber(spelling) : spelling;
    // Sphinx dictionaries pronounce these as silence, which optional silence already provides.
    if (word === SENTENCE_START || word === SENTENCE_END) return;
    if (isReserved(word))
      findings.error(line.number, `the word ${quote(word)} is reserved`, 'Rename or remove it');

    const numbers = this.readNumbers(line, word);
    const phones = this.readPhones(line, 1 + numbers.length);
    if (phones.length === 0) {
      findings.error(
        line.number,
        `the word ${quote(word)} has no phones`,
        'Give its pronunciation or remove it',
      );
    }
    const [probability = 1, probabilityAfter, factorAfterSilence, factorAfterWord] = numbers;
    const silence =
      numbers.length === 4 ? { probabilityAfter, factorAfterSilence, factorAfterWord } : undefined;
    this.entries.push({ word, phones, probability, silence, line: line.number });
  }

  /** "#hashtag" and ";semicolon" are words, so a comment is told by what follows not being phones. */
  private isComment(line: Line): boolean {
    const [first, ...rest] = line.texts();
    if (/^(;;|##)/.test(first)) return true;
    const symbols = rest.filter((field, i) => this.dialect.isPhone(field) || Number.isNaN(line.value(i + 1)));
    const numPhones = symbols.filter((symbol) => this.dialect.isPhone(symbol)).length;
    const isBareMarker = /^(#|;|\/\/)$/.test(first);
    return numPhones === 0 || numPhones < (isBareMarker ? symbols.length : symbols.length / 2);
  }

  private readNumbers(line: Line, word: string): number[] {
    const { findings } = this.file;
    const count = Math.min(this.dialect.numColumns ?? this.countNumbers(line), line.numFields - 1);
    if (this.dialect.numColumns === undefined && count > 1 && count !== 4) {
      const cause = `${plural(count, 'number')} follow ${quote(word)}`;
      findings.error(line.number, cause, 'Give a probability alone, or with the three silence columns');
    }
    const numbers: number[] = [];
    for (let column = 0; column < count; column++) {
      const value = line.value(column + 1);
      numbers.push(value);
      if (column >= COLUMNS.length || COLUMNS[column].allows(value)) continue;
      const { name, range } = COLUMNS[column];
      const cause = `the ${name} of ${quote(word)} is ${quote(line.text(column + 1))}`;
      findings.error(line.number, cause, `It must be a number ${range}`);
    }
    return numbers;
  }

  private countNumbers(line: Line): number {
    let field = 1;
    for (; field < line.numFields; field++) {
      const symbol = this.symbol(line, field);
      if (this.dialect.isPhone(symbol) || !/^[+-]?(\.?\d|nan$|inf$)/i.test(symbol)) break;
    }
    return field - 1;
  }

  private readPhones(line: Line, firstField: number): string[] {
    let end = firstField;
    for (; end < line.numFields; end++) {
      const opensComment = line.bytes[line.begin[end]] === HASH && line.end[end] === line.begin[end] + 1;
      if (opensComment && !this.dialect.isPhone('#')) break;
    }
    const phones = new Array<string>(end - firstField);
    for (let field = firstField; field < end; field++) phones[field - firstField] = this.symbol(line, field);
    return phones;
  }

  private symbol(line: Line, field: number): string {
    return this.phones.words[this.phones.intern(line, field)];
  }
}

const HASH = 0x23;

function withoutVariantNumber(spelling: string): string {
  return spelling.endsWith(')') ? spelling.replace(/(?<=.)\(\d+\)$/s, '') : spelling;
}
