import type { RuleSets } from './cldr-rules.js';

interface Rule {
  /** The least number that it is for. */
  base: number;
  divisor: number;
  text: string;
}

const SUBSTITUTION = /→→→|([←→=])([^←→=]*)\1|\$\((cardinal|ordinal),(.*?)\)\$/g;
const OPTION = /\[([^|\]]*)\|?([^\]]*)\]/;

/**
 * Spells whole numbers by the rules of Unicode CLDR (Unicode Technical Standard 35, part 3, "Rule-Based Number
 * Formatting"), in time proportional to their digits. A number takes the last rule whose base is not above it. In the
 * rule's text ←← stands for the quotient by the base's power of ten, →→ for the remainder, and == for the number.
 *
 * With "100: ←← hundred[ →→]" and "20: twenty[-→→]", 325 is (3) hundred (25), and so "three hundred twenty-five".
 */
export class NumberRules {
  private readonly parsed = new Map<string, Rule[]>();
  private readonly plurals = new Map<string, Intl.PluralRules>();

  constructor(
    private readonly sets: RuleSets,
    private readonly locale: string,
  ) {}

  /** The sets meant for use, such as "%spellout-ordinal". */
  get names(): string[] {
    return Object.keys(this.sets).filter((name) => /^%[^%]/.test(name));
  }

  has(set: string): boolean {
    return Object.hasOwn(this.sets, set);
  }

  /** The text of a rule that is not for whole numbers, such as "-x: minus →→". */
  special(set: string, descriptor: string): string | undefined {
    const rules = this.sets[set];
    const own = rules.find(([key]) => key === descriptor)?.[1];
    if (own !== undefined) return textOf(own);
    const other = /^=(%.*)=;$/.exec(rules.find(([key]) => key === '0')?.[1] ?? '')?.[1];
    return other === undefined ? undefined : this.special(other, descriptor);
  }

  /** `value` must be a safe integer from 0 up. Where the rules have no words for it, the result has digits. */
  spell(value: number, set: string): string {
    const rules = this.rulesOf(set);
    let index = rules.length - 1;
    while (index >= 0 && rules[index].base > value) index--;
    if (index < 0) return String(value);
    const { base, divisor, text } = rules[index];
    // "twenty-→→" is for 21 and up, and must not make "twenty-zero" of a round number.
    if (index > 0 && value % divisor === 0 && base % divisor !== 0 && text.includes('→')) index--;
    return this.apply(value, set, index);
  }

  private apply(value: number, set: string, index: number): string {
    const { divisor, text } = this.rulesOf(set)[index];
    const [quotient, remainder] = [Math.floor(value / divisor), value % divisor];
    return text.replace(SUBSTITUTION, (whole, arrow, other, type, forms) => {
      if (whole === '→→→') return this.apply(remainder, set, index - 1);
      if (type) return this.pluralForm(quotient, type, forms);
      const operand = arrow === '←' ? quotient : arrow === '→' ? remainder : value;
      return /^[#0]/.test(other) ? String(operand) : this.spell(operand, other || set);
    });
  }

  private pluralForm(value: number, type: Intl.PluralRuleType, forms: string): string {
    const rules = this.plurals.get(type) ?? new Intl.PluralRules(this.locale, { type });
    this.plurals.set(type, rules);
    const formOf = (name: string): string | undefined => forms.split(`${name}{`)[1]?.split('}')[0];
    return formOf(rules.select(value)) ?? formOf('other') ?? '';
  }

  private rulesOf(set: string): Rule[] {
    const rules = this.parsed.get(set) ?? this.sets[set].flatMap(([key, text]) => parse(key, textOf(text)));
    this.parsed.set(set, rules);
    return rules;
  }
}

/** An apostrophe protects a space at the start. The Swiss and Serbian rules have a curly one. */
function textOf(rule: string): string {
  return rule.replace(/^['‘]|;$/g, '');
}

/** A rule with text in brackets becomes two: one without that text for round numbers, and one with it for the rest. */
function parse(descriptor: string, text: string): Rule[] {
  const found = /^(\d+)(?:\/([\d,]+))?$/.exec(descriptor);
  if (!found) return [];
  const [base, radix] = [Number(found[1]), Number(found[2]?.replaceAll(',', '') ?? 10)];
  let divisor = 1;
  while (divisor * radix <= base) divisor *= radix;
  const full = text.replace(OPTION, '$1');
  if (full === text || base === 0 || base % divisor !== 0) return [{ base, divisor, text: full }];
  return [
    { base, divisor, text: text.replace(OPTION, '$2') },
    { base: base + 1, divisor, text: full },
  ];
}
