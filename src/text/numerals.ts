import type { NumberRules } from './number-rules.js';

/** A longer run of digits with no separator is read as a telephone number or a code, not as an amount. */
const MAX_PLAIN_DIGITS = 6;
/** Every whole number of this many digits is exact in a double. */
const MAX_DIGITS = 15;
/** From 1500 to 2099, four digits are more often a year than an amount. */
const YEAR = /^(1[5-9]|20)\d\d$/;

const COUNTING = '%spellout-numbering';
/** The forms that a number has before a noun. Grammatical cases are left out: Finnish has over twenty sets. */
const CARDINAL = /^%spellout-cardinal(-(masculine|feminine|neuter|reale|common|verbose))?$/;
const ORDINAL = /^%spellout-ordinal(-(masculine|feminine|neuter|reale|common|verbose|[nrsm]))?$/;

export function looksLikeYear(typed: string): boolean {
  return YEAR.test(typed);
}

/** Spells numbers as a language writes them in digits. Each method lists the readings, the likeliest first, or none. */
export class Numerals {
  /** Whether "3." may be an ordinal. */
  readonly hasOrdinalStop: boolean;
  /** Whether the language writes "1 000". */
  readonly groupsBySpace: boolean;
  private readonly pattern: RegExp;
  private readonly point: string;
  private readonly cardinalSets: string[];
  private readonly ordinalSets: string[];

  constructor(
    private readonly rules: NumberRules,
    private readonly locale: string,
  ) {
    const fields = new Intl.NumberFormat(locale, { numberingSystem: 'latn' }).formatToParts(1234567.5);
    const [group, point] = ['group', 'decimal'].map(
      (name) => fields.find(({ type }) => type === name)?.value,
    );
    this.point = point ?? '.';
    this.groupsBySpace = /\s/.test(group ?? '');
    const mark = `[${group === '’' ? "'’" : group}\u00a0\u202f\u2009]`;
    // India sets off pairs of digits above the thousands.
    const inner = fields[2].value.length === 2 ? '{2,3}' : '{3}';
    const whole = String.raw`[1-9]\d{0,2}(?:${mark}\d${inner})*${mark}\d{3}|\d*`;
    this.pattern = new RegExp(String.raw`^([-−]?)(${whole})(?:[${point}](\d+))?$`);
    const setsLike = (pattern: RegExp): string[] =>
      rules.names.filter((name) => pattern.test(name)).sort((a, b) => rankOf(a) - rankOf(b));
    this.cardinalSets = setsLike(CARDINAL);
    this.ordinalSets = setsLike(ORDINAL);
    this.hasOrdinalStop = this.inDigits(3).some(([text]) => text === '3.');
  }

  /** Splits a number such as "-1,234.5" into its sign, its whole digits and its fraction. */
  parse(typed: string): { isNegative: boolean; whole: string; fraction?: string } | undefined {
    const [, sign, whole, fraction] = this.pattern.exec(typed) ?? [];
    if (!whole && !fraction) return undefined;
    return { isNegative: sign !== '', whole: whole.replace(/\D/g, ''), fraction };
  }

  /** A number that stands alone, and so may be a year or a code. */
  alone(typed: string): string[] {
    if (!/^\d+$/.test(typed)) return this.amount(typed, [COUNTING, ...this.cardinalSets]);
    if (/^0./.test(typed) || typed.length > MAX_PLAIN_DIGITS) return this.digits(typed);
    const year = looksLikeYear(typed) ? ['%spellout-numbering-year'] : [];
    const readings = this.spell(Number(typed), [...year, COUNTING, ...this.cardinalSets]);
    return typed.length > 2 ? [...readings, ...this.digits(typed)] : readings;
  }

  /** A number that counts or measures something, and so is neither a year nor a code. */
  amount(typed: string, sets = [...this.cardinalSets, COUNTING]): string[] {
    const number = this.parse(typed);
    if (!number || number.whole.length > MAX_DIGITS) return [];
    const { isNegative, whole, fraction } = number;
    const readings = sets.flatMap((set) => {
      const sign = isNegative ? this.rules.special(set, '-x') : '→→';
      const point = fraction ? this.pointRule(set) : '←←';
      if (!sign?.includes('→→') || point === undefined) return [];
      const upToPoint = point.replace(/←(.*)←/, (_, other) =>
        whole === '' ? '' : this.rules.spell(Number(whole), other || set),
      );
      // Chinese puts no space between the digits, which →→→ says.
      const after = fraction ? this.digits(fraction, point.includes('→→→') ? '' : ' ') : [''];
      return after.map((digits) => sign.replace('→→', upToPoint.replace(/→.*→/, digits)));
    });
    return inWords(readings);
  }

  /** "3rd", "1er", "2:a". A suffix that does not go with the number, as in "3th", gives no reading. */
  ordinal(typed: string): string[] {
    const [, digits, suffix] = /^(\d{1,15})(\D+)$/.exec(typed) ?? [];
    if (digits === undefined) return [];
    const value = Number(digits);
    const forms = this.inDigits(value).filter(([text]) => plainSuffix(text) === plainSuffix(value + suffix));
    if (forms.length === 0) return [];
    const own = forms.map(([, form]) => `%spellout-ordinal${form}`).filter((set) => this.rules.has(set));
    const isPlain = own.length === 0 || own[0] === '%spellout-ordinal';
    return this.spell(value, isPlain ? this.ordinalSets : own.sort((a, b) => rankOf(a) - rankOf(b)));
  }

  /** The ordinal of `value`, with the `form` first, such as "-n" for "dritten". */
  ordinalOf(value: number, form = ''): string[] {
    return this.spell(value, [`%spellout-ordinal${form}`, ...this.ordinalSets]);
  }

  /** The rule for decimals, such as "←← point →→". Rules that name the fraction, as Russian's do, are not followed. */
  private pointRule(set: string): string | undefined {
    const rule = this.rules.special(set, `x${this.point}x`) ?? this.rules.special(set, 'x.x');
    // The Japanese rules write the point as a dot, where a word is needed.
    return rule !== undefined && /^←[^←]*←[^$[←→]+→+$/.test(rule) ? rule.replace('・', '点') : undefined;
  }

  private digits(typed: string, space = ' '): string[] {
    const reading = [...typed].map((digit) => this.rules.spell(Number(digit), COUNTING)).join(space);
    return inWords([reading, ...(/^en\b/.test(this.locale) ? [reading.replaceAll('zero', 'oh')] : [])]);
  }

  private spell(value: number, sets: string[]): string[] {
    return inWords(sets.filter((set) => this.rules.has(set)).map((set) => this.rules.spell(value, set)));
  }

  /** Each way to write an ordinal in digits, and its form, such as "-feminine". */
  private inDigits(value: number): [string, string][] {
    const prefix = '%digits-ordinal';
    return this.rules.names
      .filter((name) => name.startsWith(prefix))
      .map((name) => [this.rules.spell(value, name), name.slice(prefix.length)]);
  }
}

/** The plain form comes first, and then the masculine, under which dictionaries list a word. */
function rankOf(set: string): number {
  return /inal$/.test(set) ? 0 : /(masculine|reale|common)$/.test(set) ? 1 : 2;
}

function inWords(readings: string[]): string[] {
  return [...new Set(readings)].filter((reading) => !/\d/.test(reading));
}

/** "1.º" is also typed "1º", "2e" as "2ème", and "1re" as "1ère". */
function plainSuffix(ordinal: string): string {
  return ordinal
    .normalize('NFKC')
    .toLowerCase()
    .replace(/\.(?=.)/, '')
    .replace(/i?[èe]me/, 'e')
    .replace(/[èe]re/, 're');
}
