import type { SpokenLanguage } from './language.js';
import type { NumberRules } from './number-rules.js';
import { looksLikeYear, Numerals } from './numerals.js';
import type { Piece } from './pieces.js';
import type { Spellings } from './spellings.js';

/** `isKnown` says whether the vocabulary has its words. */
type NumberPiece = Piece & { isKnown: boolean };

/** A longer string is not tried as a number, since nobody reads out so many digits. */
const MAX_LENGTH = 40;

/** CLDR puts a seam between the elements of a compound: a soft hyphen, or in Thai a zero-width space. */
const SEAM = /[\u00ad\u200b]/g;
/** A compound splits after a hyphen or a seam, and after a Chinese or Korean character. */
const BETWEEN_ELEMENTS = /(?<=[-\u00ad\u200b])|(?<=[\p{sc=Han}\p{sc=Hangul}])(?![-\u00ad\u200b])/u;

/**
 * Each sign's currency, and another of the same name. People say the word that the two names share: "dollars", where
 * `Intl` has "US dollars" and "Canadian dollars".
 */
const CURRENCIES: Record<string, string[]> = {
  $: ['USD', 'CAD'],
  '£': ['GBP', 'EGP'],
  '€': ['EUR'],
  '₹': ['INR', 'PKR'],
};

const QUANTITY = /^([-−]?)([%$£€₹]?)\s?([-−]?[\d.,'’\s]*\d)\s?(\p{L}*)\s?([%$£€₹]?)$/u;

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

  /** Returns `undefined` if `bare` is not a number or cannot be read. */
  speak(bare: string): NumberPiece | undefined {
    if (bare === '&') return this.inWords(this.conjunction());
    if (bare.length > MAX_LENGTH || !/\p{Nd}/u.test(bare)) return undefined;
    const typed = bare
      .replace(/\p{Nd}/gu, asciiDigit)
      .replace(/^–/, '-')
      .replace('％', '%');
    const { numerals, quantities } = this;
    const alone = numerals.alone(typed);
    const piece = this.inWords(
      alone.length > 0 ? alone : [...numerals.ordinal(typed), ...quantities.spell(typed)],
    );
    const isYear = piece && looksLikeYear(typed) && !numerals.amount(typed).includes(alone[0]);
    return isYear ? { ...piece, kind: 'year', typed } : piece;
  }

  speakOrdinal(digits: string, form: string): NumberPiece | undefined {
    return this.inWords(this.numerals.ordinalOf(Number(digits), form));
  }

  private conjunction(): string[] {
    const fields = new Intl.ListFormat(this.language.locale).formatToParts(['1', '2']);
    return fields.map(({ value }) => value.trim()).filter((word) => /^[\p{L}\p{M}]+$/u.test(word));
  }

  /** The readings that the vocabulary can say or, if there is none, the likeliest. */
  private inWords(spelled: string[]): NumberPiece | undefined {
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

/**
 * A number that was spelled out, in the fewest words of the vocabulary, or nothing if they cannot make it up. It takes
 * time quadratic in the elements of a word, which are few. "zwei·hundert·fünf·und·zwanzig" may become "zweihundert
 * fünfundzwanzig". With `splitsHyphens`, "twenty five" is preferred to "twenty-five" where the vocabulary has both.
 */
function inKnownWords(spelled: string, spellings: Spellings, splitsHyphens: boolean): string[] | undefined {
  const words: string[] = [];
  for (const compound of spelled.split(/\s+/).filter(Boolean)) {
    const elements = compound.split(BETWEEN_ELEMENTS).filter(isNotEmpty);
    const apart = splitsHyphens ? elements.map((element) => spellings.find(joined([element]))) : [undefined];
    const found = apart.includes(undefined) ? fewestWords(elements, spellings) : (apart as string[]);
    if (!found) return undefined;
    for (const word of found) words.push(word);
  }
  return words;
}

/** The number's words, whether the vocabulary has them or not. */
function inAnyWords(spelled: string, spellings: Spellings): string[] {
  return spelled
    .split(/[\s-]+/)
    .filter(isNotEmpty)
    .flatMap((word) => inKnownWords(word, spellings, false) ?? spellings.invent(joined([word])));
}

function fewestWords(elements: string[], spellings: Spellings): string[] | undefined {
  const best: (string[] | undefined)[] = [[]];
  for (let end = 1; end <= elements.length; end++) {
    for (let begin = 0; begin < end; begin++) {
      const before = best[begin];
      if (!before || before.length + 1 >= (best[end]?.length ?? Infinity)) continue;
      const word = spellings.find(joined(elements.slice(begin, end)));
      if (word !== undefined) best[end] = [...before, word];
    }
  }
  return best[elements.length];
}

function joined(elements: string[]): string {
  return elements.join('').replace(SEAM, '').replace(/-$/, '');
}

function isNotEmpty(element: string): boolean {
  return joined([element]) !== '';
}

/** Spells per cent, money and times of day. It lists the readings, the likeliest first, or none. */
class Quantities {
  /** The words for a thousand, a million and a billion, which come before the currency in "$5 million". */
  readonly scales: Set<string>;
  private readonly formats = new Map<string, Intl.NumberFormat>();

  constructor(
    private readonly numerals: Numerals,
    private readonly language: SpokenLanguage,
  ) {
    const spelled = [1e3, 1e6, 2e6, 1e9, 2e9, 1e12].flatMap((value) => numerals.amount(String(value)));
    this.scales = new Set(spelled.flatMap((words) => words.toLowerCase().split(' ').slice(1)));
  }

  spell(typed: string): string[] {
    if (typed.includes(':')) return this.time(typed);
    const [, minus, before, digits, scale, after] = QUANTITY.exec(typed) ?? [];
    const number = digits && this.numerals.parse(minus + digits);
    if (!number || !before === !after || (scale && !this.scales.has(scale.toLowerCase()))) return [];
    const sign = before || after;
    const { isNegative, whole, fraction } = number;
    if (sign !== '%' && !scale && fraction?.length === 2)
      return this.withCents(`${isNegative ? '-' : ''}${whole || 0}`, Number(fraction), sign);
    const amounts = this.numerals.amount(minus + digits).map((amount) => `${amount} ${scale}`);
    return this.withUnit(amounts, scale ? 1e6 : Number(`${whole}.${fraction ?? 0}`), sign);
  }

  /** `Intl` has no word for cents, and most languages do without: "zwei Euro fünfzig". */
  private withCents(whole: string, cents: number, sign: string): string[] {
    const main = this.withUnit(this.numerals.amount(whole), Number(whole), sign);
    if (cents === 0) return main;
    const [rest] = this.numerals.alone(String(cents));
    const hasCents = this.language.code === 'en' && '$€'.includes(sign);
    const named = hasCents ? [`${rest} ${cents === 1 ? 'cent' : 'cents'}`] : [];
    if (Number(whole) === 0) return whole.startsWith('-') ? [] : named;
    return main.flatMap((first) => [...named.map((last) => `${first} and ${last}`), `${first} ${rest}`]);
  }

  private withUnit(amounts: string[], value: number, sign: string): string[] {
    const [fields, other] = (CURRENCIES[sign] ?? ['%']).map((unit) =>
      this.formatOf(unit).formatToParts(value),
    );
    const isName = ({ type, value }: Intl.NumberFormatPart): boolean =>
      (type === 'unit' || type === 'currency') && /\p{L}/u.test(value);
    const wordsOf = (name?: Intl.NumberFormatPart): string[] => name?.value.split(/[\s-]/) ?? [];
    const name = wordsOf(fields.find(isName));
    if (name.length === 0) return [];
    const shared = name.filter((word) => wordsOf(other?.find(isName)).includes(word));
    const unit = (shared.length > 0 ? shared.slice(0, 1) : name).join(' ');
    const isFirst = fields.findIndex(isName) < fields.findIndex(({ type }) => type === 'integer');
    return amounts.map((amount) => (isFirst ? `${unit} ${amount}` : `${amount} ${unit}`));
  }

  private formatOf(unit: string): Intl.NumberFormat {
    const options: Intl.NumberFormatOptions =
      unit === '%'
        ? { style: 'unit', unit: 'percent', unitDisplay: 'long' }
        : { style: 'currency', currency: unit, currencyDisplay: 'name', minimumFractionDigits: 0 };
    const format = this.formats.get(unit) ?? new Intl.NumberFormat(this.language.locale, options);
    this.formats.set(unit, format);
    return format;
  }

  /** Neither CLDR nor `Intl` says how a time is read. In English it is little more than its two numbers. */
  private time(typed: string): string[] {
    const found = /^([01]?\d|2[0-3]):([0-5]\d)$/.exec(typed);
    if (!found || this.language.code !== 'en') return [];
    const [hours, minutes] = [Number(found[1]), Number(found[2])];
    const [hour, minute] = [hours, minutes].map((value) => this.numerals.alone(String(value))[0]);
    if (minutes > 0) return [`${hour} ${minutes < 10 ? 'oh ' : ''}${minute}`];
    return hours >= 1 && hours <= 12 ? [`${hour} o'clock`, hour] : [`${hour} hundred`];
  }
}
