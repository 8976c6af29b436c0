import type { InputFile } from '../../io/input-file.js';
import { NATIVE_MAGIC } from '../../io/native-magic.js';
import { isOpenFst } from '../../io/openfst/layout.js';
import { type BlockWorkers, hasNgramMagic, type NgramTrie, readNgrams } from '../../lm/index.js';
import { readCorpus, type Text } from '../../text/index.js';
import type { WordGraph } from '../word-graph.js';
import { readFsg } from './fsg.js';
import { type FstGrammarOptions, readBinaryGrammar, readTextGrammar } from './fst-grammar.js';
import { type Jsgf, readJsgf } from './jsgf.js';
import type { PhraseList } from './phrase-list.js';
import { readPhraseArray, readPhrases } from './phrases.js';
import { readSrgs } from './srgs.js';
import type { Srgs } from './srgs-rules.js';

type GrammarFormat = 'arpa' | 'jsgf' | 'srgs' | 'fsg' | 'phrases' | 'json' | 'text' | 'fst';

export interface GrammarOptions extends FstGrammarOptions {
  format?: GrammarFormat;
  /** What lines of words are, if no format is given. By default they are phrases. */
  plainFormat?: 'phrases' | 'text';
}

/** A grammar as its file gives it. */
export type Grammar = NgramTrie | WordGraph | Jsgf | Srgs | PhraseList | Text;
type Reader = (file: InputFile, options: GrammarOptions) => Promise<Grammar>;

const READERS: Record<Exclude<GrammarFormat, 'arpa'>, Reader> = {
  jsgf: readJsgf,
  srgs: readSrgs,
  fsg: readFsg,
  phrases: readPhrases,
  json: readPhraseArray,
  text: readCorpus,
  fst: readTextGrammar,
};

/** How much of a file is searched to tell its format. More would see past a longer preamble, and slow every read. */
const SNIFFED_BYTES = 1 << 16;

/** Reads a grammar of any kind, which is told from the content unless it is given. */
export function readAnyGrammar(
  file: InputFile,
  options: GrammarOptions = {},
  workers?: BlockWorkers,
): Promise<Grammar> {
  if (isOpenFst(file.head) || file.startsWith(NATIVE_MAGIC)) return readBinaryGrammar(file, options);
  const format = hasNgramMagic(file)
    ? 'arpa'
    : (options.format ?? formatOf(file) ?? options.plainFormat ?? 'phrases');
  if (format === 'arpa') return readNgrams(file, workers, options.symbols ?? options.fallbackSymbols);
  return READERS[format](file, options);
}

/**
 * Gives `undefined` for plain lines of words. Any text would pass for those, so a file with any trace of ARPA goes to the
 * ARPA reader, which can say what is wrong with it.
 */
function formatOf(file: InputFile): GrammarFormat | undefined {
  const text = file.head
    .toString('latin1', 0, SNIFFED_BYTES)
    .replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)|\0/g, '')
    .replaceAll('\r', '\n');
  if (text.trim() === '') return 'arpa';
  if (/^\s*(#ABNF|<\?xml|<!--|<!DOCTYPE|<(\w+:)?grammar\s|<grammar>\s*<rule)/.test(text)) return 'srgs';
  if (/^[ \t]*FSG_BEGIN\b/m.test(text)) return 'fsg';
  // A list may begin with [unk]. \xe2\x80 begins a curly quote, which the reader of JSON explains.
  if (/^(\s*\/\/.*\n)*\s*\[(\s*(["'[\]{]|\xe2\x80)|[ \t]*\n)/.test(text)) return 'json';
  if (/^[ \t]*(\\data\\|\\\d+-grams:|ngram +\d+ *=|-\d+\.\d+[ \t])/m.test(text)) return 'arpa';
  if (/^[ \t]*(#JSGF|grammar +\S+ *;|(public +)?<\S+> *=)/im.test(text)) return 'jsgf';
  const lines = text.split('\n').filter((line) => line.trim() !== '' && line[0] !== '#');
  return /^\s*\d+\s+\d+\s+\S/.test(lines[0] ?? '') && lines.every((line) => /^\s*\d/.test(line))
    ? 'fst'
    : undefined;
}
