// scripts/number-rules.js replaces this module in dist with one that holds the rules itself, compressed, so that a
// program that bundles the library has them too.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** By the name of each rule set, its rules: the numbers that one is for, and its text. */
export type RuleSets = Record<string, [string, string][]>;

/** Unicode CLDR's rules for the numbers of exactly this locale, without those that it inherits. */
export function cldrRules(locale: string): { SpelloutRules?: RuleSets; OrdinalRules?: RuleSets } | undefined {
  const folder = dirname(createRequire(import.meta.url).resolve('cldr-rbnf/package.json'));
  const path = join(folder, 'rbnf', `${locale}.json`);
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')).rbnf.rbnf : undefined;
}
