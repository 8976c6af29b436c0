import type { InputFile } from '../../io/input-file.js';
import { Line } from '../../io/line.js';
import { splitWords } from '../../support/text.js';

/** What a look at the start of a dictionary tells of all its lines. */
export interface Survey {
  /**
   * `htk` has output symbols or pauses, and `julius-grammar` has a category's number in place of each word.
   * `aligned` is Kaldi's `align_lexicon.txt`, and `aligned-numbers` its `align_lexicon.int`.
   */
  form: 'plain' | 'htk' | 'julius-grammar' | 'aligned' | 'aligned-numbers';
  /** Whether any line has a tab, and whether most have one between two fields. */
  tabs: 'none' | 'some' | 'most';
  /** Whether most lines have a number between the word and the first tab. */
  hasNumbersBeforeTabs: boolean;
}

type IsPhone = (symbol: string) => boolean;
/** Whether something holds for most of the lines that were sampled. */
type Vote = (holds: (fields: string[], index: number) => boolean) => boolean;

/** How many lines vote on the form: enough to outvote a header and a few odd words, and quick to scan. */
const NUM_SAMPLES = 200;
const TAB = 0x09;
const WRITE_LINES = 'Write each word on a line, with its phones after it and spaces between them';
/** What may stand between a word and its phones: a probability or a factor, Julius's `@-1.5`, `[output]` or `/ipa/`. */
const BEFORE_PHONES = /^([01]|@?[-+]?(\d*\.\d+|\d+\.|[\d.]+e[-+]?\d+)|@[-+]\d+|\[.*|\/.+)$/i;
/** A probability and the three silence columns, of which a factor may be a whole number. */
const NUM_COLUMNS = 4;
const COMMENT = /^(#|;|\/\/)/;

/**
 * Tells the form of the dictionary that begins with these blocks of lines, and stops at one that cannot be read. The
 * lexicon of a Kaldi `dict` folder `isPlain` whatever it looks like.
 */
export function surveyDictionary(
  file: InputFile,
  blocks: Buffer[],
  isPhone: IsPhone,
  isPlain: boolean,
): Survey {
  const samples: string[][] = [];
  const tabPlaces: number[] = [];
  const line = new Line();
  for (line.bytes of blocks) {
    for (let at = 0; at < line.bytes.length && samples.length < NUM_SAMPLES; ) {
      at = line.scan(at);
      if (line.numFields === 0 || line.looksLikeComment()) continue;
      samples.push(line.texts());
      tabPlaces.push(fieldAfterTab(line));
    }
  }
  const most: Vote = (holds) => samples.filter(holds).length > samples.length / 2;
  refuseOtherFormats(file, samples, most, isPhone);
  const hasTabs = blocks.some((block) => block.includes(TAB));
  return {
    form: isPlain ? 'plain' : formOf(file, blocks, samples, most, isPhone),
    tabs: most((_, i) => tabPlaces[i] > 0) ? 'most' : hasTabs ? 'some' : 'none',
    hasNumbersBeforeTabs: most((fields, i) => tabPlaces[i] > 1 && Number(fields[1]) <= 1),
  };
}

/** The first field that a tab separates from the one before it, or 0. */
export function fieldAfterTab({ bytes, begin, end, numFields }: Line): number {
  for (let field = 1; field < numFields; field++)
    for (let at = end[field - 1]; at < begin[field]; at++) if (bytes[at] === TAB) return field;
  return 0;
}

function formOf(
  file: InputFile,
  blocks: Buffer[],
  samples: string[][],
  most: Vote,
  isPhone: IsPhone,
): Survey['form'] {
  const isNumber = (field: string): boolean => /^\d+$/.test(field);
  const repeatsWords = most((fields) => fields.length > 2 && fields[0] === fields[1]);
  if (repeatsWords && samples.every((fields) => fields.every(isNumber))) {
    if (most((fields) => isPhone(fields[2]))) return 'aligned-numbers';
    const cause = "this is Kaldi's align_lexicon.int, which has numbers where the model's phones have names";
    file.diagnostics.fatal(undefined, cause, 'Use align_lexicon.txt');
  }
  // Where letters are phones, "a a h" may be the word "a".
  if (repeatsWords && samples.some(([word, again]) => word === again && !isPhone(word))) return 'aligned';
  if (most(([word, output = '']) => isNumber(word) && /^\[.*\]$/.test(output) && output !== `[${word}]`))
    return 'julius-grammar';
  const hasPauses = !isPhone('sp') && most((fields) => /^(sp|sil)$/i.test(fields[fields.length - 1]));
  const endsInShortPause = hasPauses && samples.some((fields) => /^sp$/i.test(fields[fields.length - 1]));
  return endsInShortPause || blocks.some((block) => hasOutputSymbol(block, isPhone)) ? 'htk' : 'plain';
}

/** Searches the whole block, because the only output symbol may be that of `SENT-END [] sil`, far down the file. */
function hasOutputSymbol(block: Buffer, isPhone: IsPhone): boolean {
  const line = new Line();
  line.bytes = block;
  for (let at = block.indexOf('['); at >= 0; at = block.indexOf('[', at)) {
    at = line.scan(block.lastIndexOf('\n', at) + 1);
    if (line.numFields < 2 || line.looksLikeComment()) continue;
    const output = line.text(1);
    if (output === '[]' || (line.numFields > 2 && /^\[.*\]$/.test(output) && !isPhone(output))) return true;
  }
  return false;
}

function refuseOtherFormats(file: InputFile, samples: string[][], most: Vote, isPhone: IsPhone): void {
  const refuse = (cause: string, remedy = WRITE_LINES): never =>
    file.diagnostics.fatal(undefined, cause, remedy);
  const text = samples.map((fields) => fields.join(' ')).join('\n');
  if (/^<(\?xml|!--|lexicon[ >])/.test(text)) {
    const isPls = /<lexeme[\s>]|pronunciation-lexicon/.test(text);
    refuse(isPls ? 'this is a PLS lexicon, in XML' : 'this is XML, not a list of pronunciations');
  }
  if (/^(\{\s*"[^"\n]*"\s*:|\[\s*[{["].*[,:\n])/.test(text))
    refuse('this is JSON, not a list of pronunciations');
  if (most((fields) => /^\( ?".*" \S+ ?\(.*\)$/.test(fields.join(' ')))) refuse('this is a Festival lexicon');
  const isDelimited = (fields: string[]): boolean => {
    const [, next, more] = /^[^,;|]+[,;|]"?([^,;|"]*)"?([,;|])?/.exec(fields[0]) ?? [];
    if (next === undefined) return false;
    return next === '' || fields.length === 1 || isPhone(next) || more !== undefined;
  };
  if (most(isDelimited))
    refuse(
      'this is a CSV file: commas, semicolons or bars part its words from their phones',
      'Save it with tabs between the columns, and with no header',
    );
  if (most(([, ...rest]) => /^(\/.+\/|\[[^\]]+\])$/.test(rest.join(' ')) && !isPhone(rest[0])))
    refuse('its pronunciations are transcriptions between slashes or brackets, not lists of phones');
}

/**
 * The phones of a dictionary that comes with no acoustic model to say what they are: whatever stands where only a phone
 * can. So the 2 of X-SAMPA is a phone, and the 0.5 of a probability is not.
 */
export function phonesUsedIn(text: string): Set<string> {
  const lines = text
    .split('\n')
    .map((line) => splitWords(line.replace(/\s#(\s.*)?$/s, '')))
    .filter((fields) => fields.length > 1 && !COMMENT.test(fields[0]));
  const most = (holds: (fields: string[]) => boolean): boolean =>
    lines.filter(holds).length > lines.length / 2;
  const firstField = most(([word, again]) => word === again) ? 2 : 1;
  const phones = new Set<string>();
  for (const fields of lines) {
    const columns = fields.slice(firstField, firstField + NUM_COLUMNS).map(Number);
    const hasColumns = columns.every(Number.isFinite) && !columns.every(Number.isInteger);
    let field = firstField + (hasColumns ? NUM_COLUMNS : 0);
    while (field < fields.length && BEFORE_PHONES.test(fields[field])) field++;
    for (const phone of fields.slice(field)) phones.add(phone);
  }
  // HTK ends each word with a pause.
  if (most((fields) => /^(sp|sil)$/.test(fields[fields.length - 1])))
    for (const pause of ['sp', 'sil']) phones.delete(pause);
  return phones;
}
