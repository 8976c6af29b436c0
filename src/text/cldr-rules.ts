import { inflateSync, strFromU8 } from 'fflate/browser';
import { PACKED_RULES } from './cldr-packed.js';

/** The rules of each rule set, by its name. A rule is a descriptor, such as its least number, and a text. */
export type RuleSets = Record<string, [string, string][]>;

/**
 * Unicode CLDR's rules for the numbers of exactly this locale, without those that it inherits. `scripts/number-rules.js`
 * packs them into a module, so that a program that bundles the library has them too.
 */
export function cldrRules(locale: string): { SpelloutRules?: RuleSets; OrdinalRules?: RuleSets } | undefined {
  const packed = PACKED_RULES.get(locale);
  return packed && JSON.parse(strFromU8(inflateSync(Buffer.from(packed, 'base64'))));
}
