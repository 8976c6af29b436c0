import type { SpokenLanguage } from './language.js';
import type { Numerals } from './numerals.js';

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

/** Spells per cent, money and times of day. It lists the readings, the likeliest first, or none. */
export class Quantities {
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
    const [parts, other] = (CURRENCIES[sign] ?? ['%']).map((unit) =>
      this.formatOf(unit).formatToParts(value),
    );
    const isName = ({ type, value }: Intl.NumberFormatPart): boolean =>
      (type === 'unit' || type === 'currency') && /\p{L}/u.test(value);
    const wordsOf = (name?: Intl.NumberFormatPart): string[] => name?.value.split(/[\s-]/) ?? [];
    const name = wordsOf(parts.find(isName));
    if (name.length === 0) return [];
    const shared = name.filter((word) => wordsOf(other?.find(isName)).includes(word));
    const unit = (shared.length > 0 ? shared.slice(0, 1) : name).join(' ');
    const isFirst = parts.findIndex(isName) < parts.findIndex(({ type }) => type === 'integer');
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
