// Packs Unicode CLDR's rules for number words into a module. Each language stays compressed until it is asked for.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { deflateRawSync } from 'node:zlib';

const FOLDER = 'node_modules/cldr-rbnf';

const packed = readdirSync(`${FOLDER}/rbnf`)
  .filter((name) => name.endsWith('.json') && name !== 'und.json')
  .map((name) => {
    const rules = JSON.parse(readFileSync(`${FOLDER}/rbnf/${name}`, 'utf8')).rbnf.rbnf;
    return [name.slice(0, -'.json'.length), deflateRawSync(JSON.stringify(rules)).toString('base64')];
  });

writeFileSync(
  'src/text/cldr-packed.ts',
  `/*! The rules are those of the package cldr-rbnf.\n\n${readFileSync(`${FOLDER}/LICENSE`, 'utf8')}*/
export const PACKED_RULES: Map<string, string> = new Map(${JSON.stringify(packed)});
`,
);
