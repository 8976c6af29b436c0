import type { InputFile } from '../../io/input-file.js';
import { readText } from '../../io/lines.js';
import { parseAbnf } from './srgs-abnf.js';
import type { Srgs } from './srgs-rules.js';
import { parseXml } from './srgs-xml.js';

const DECLARED_ENCODING = /^\s*(?:#ABNF\s+[^\s;]+[ \t]+|<\?xml\s[^>]*encoding\s*=\s*["'])([\w.:-]+)/;

/** Reads SRGS in either of its forms. Tags, examples, languages and metadata are dropped. */
export async function readSrgs(file: InputFile): Promise<Srgs> {
  const declared = DECLARED_ENCODING.exec(file.head.toString('latin1', 0, 200))?.[1];
  // UTF-8 covers ASCII, and a header that can be read byte by byte is not in UTF-16, whatever it says.
  if (!/^(utf|(us-)?ascii$)/i.test(declared ?? '')) file.encoding ??= declared;
  const text = await readText(file);
  return /^\s*</.test(text) ? parseXml(text, file) : parseAbnf(text, file);
}
