// Packs Unicode CLDR's rules for number words into dist. Each language stays compressed until it is asked for.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { deflateRawSync } from 'node:zlib';
import { cldrRules } from '../dist/text/cldr-rules.js';

const FOLDER = 'node_modules/cldr-rbnf';

const packed = readdirSync(`${FOLDER}/rbnf`)
  .filter((name) => name.endsWith('.json') && name !== 'und.json')
  .map((name) => name.slice(0, -'.json'.length))
  .map((locale) => [locale, deflateRawSync(JSON.stringify(cldrRules(locale))).toString('base64')]);

writeFileSync(
  'dist/text/cldr-rules.js',
  `/*! The rules are those of the package cldr-rbnf.\n\n${readFileSync(`${FOLDER}/LICENSE`, 'utf8')}*/
import { inflateRawSync } from 'node:zlib';

export function cldrRules(locale) {
  const packed = new Map(${JSON.stringify(packed)}).get(locale);
  return packed && JSON.parse(inflateRawSync(Buffer.from(packed, 'base64')).toString());
}
`,
);
