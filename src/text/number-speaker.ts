import { inAnyWords, inKnownWords } from './compounds.js';
import type { SpokenLanguage } from './language.js';
import type { NumberRules } from './number-rules.js';
import { looksLikeYear, Numerals } from './numerals.js';
import type { Part } from './parts.js';
import { Quantities } from './quantities.js';
import type { Spellings } from './spellings.js';

/** `isKnown` says whether the vocabulary has its words. */
export type NumberPart = Part & { isKnown: boolean };

/** A judgement: nobody reads out more digits than this. */
const MAX_LENGTH = 40;

/** Says numbers in the words of a vocabulary. */
export class NumberSpeaker {
  readonly numerals: Numerals;
  readonly quantities: Quantities;

  constructor(
    rules: NumberRules,
    private readonly language: SpokenLanguage,
    private readonly spellings: Spellings,
  ) {
    this.numerals = new Numerals(rules, language.locale);
    this.quantities = new Quantities(this.numerals, language);
  }

  /** Nothing, if `bare` is no number or cannot be read. */
  speak(bare: string): NumberPart | undefined {
    if (bare === '&') return this.inWords(this.conjunction());
    if (bare.length > MAX_LENGTH || !/\p{Nd}/u.test(bare)) return undefined;
    const typed = bare
      .replace(/\p{Nd}/gu, asciiDigit)
      .replace(/^–/, '-')
      .replace('％', '%');
    const { numerals, quantities } = this;
    const alone = numerals.alone(typed);
    const part = this.inWords(
      alone.length > 0 ? alone : [...numerals.ordinal(typed), ...quantities.spell(typed)],
    );
    const isYear = part && looksLikeYear(typed) && !numerals.amount(typed).includes(alone[0]);
    return isYear ? { ...part, kind: 'year', typed } : part;
  }

  speakOrdinal(digits: string, form: string): NumberPart | undefined {
    return this.inWords(this.numerals.ordinalOf(Number(digits), form));
  }

  private conjunction(): string[] {
    const parts = new Intl.ListFormat(this.language.locale).formatToParts(['1', '2']);
    return parts.map(({ value }) => value.trim()).filter((word) => /^[\p{L}\p{M}]+$/u.test(word));
  }

  /** The readings that the vocabulary can say or, if there is none, the likeliest. */
  private inWords(spelled: string[]): NumberPart | undefined {
    if (spelled.length === 0) return undefined;
    const { spellings, language } = this;
    const known = spelled
      .map((reading) => inKnownWords(reading, spellings, language.code === 'en'))
      .filter((words) => words !== undefined);
    const isKnown = known.length > 0;
    return { kind: 'words', readings: isKnown ? known : [inAnyWords(spelled[0], spellings)], isKnown };
  }
}

/** Unicode has each script's digits in a row, from zero up. */
function asciiDigit(digit: string): string {
  const code = digit.codePointAt(0) as number;
  let zero = code;
  while (/\p{Nd}/u.test(String.fromCodePoint(zero - 1))) zero--;
  return String((code - zero) % 10);
}
