import { basename, dirname, join } from 'pathe';
import {
  readNames,
  readSilprob,
  readWordBoundaries,
  splitPosition,
  type UtteranceSilence,
  type WordBoundary,
} from '../../acoustic/index.js';
import { SymbolTable } from '../../fst/symbol-table.js';
import type { Entry } from '../../g2p/index.js';
import { WORDS_FILE } from '../../io/file-names.js';
import { type Files, isFolder } from '../../io/files.js';
import type { Inputs, Reader } from '../../io/inputs.js';
import { readText } from '../../io/lines.js';
import { readWordTable } from '../../io/word-table.js';
import { InputError } from '../../support/errors.js';
import { quote, someOf } from '../../support/text.js';
import { Dictionary, readDictionary } from './read-dictionary.js';
import { phonesUsedIn } from './survey.js';

/** A `dict` folder's lexicons, in Kaldi's order of preference, and the numbers that follow each word. */
export const KALDI_LEXICONS = new Map([
  ['lexiconp_silprob.txt', 4],
  ['lexiconp.txt', 1],
  ['lexicon.txt', 0],
]);
const EXTRA = 'extra.dic';
const REMEDY =
  "The path must name a dictionary file, a Kaldi dict folder or a Vosk update package's db folder";

/** The files that a recipe's `lexicon.path` stands for, and what they say besides pronunciations. */
export interface DictionaryLayout {
  path: string | undefined;
  /** A dictionary of the user's own words that belongs to the folder. */
  extra?: string;
  /** The word table for an `align_lexicon.int`, which gives words and phones only as numbers. */
  numberedBy?: SymbolTable;
  /** How many numbers follow each word. Only a folder fixes that. */
  numColumns?: number;
  silencePhone?: string;
  silencePhones?: string[];
  utterance?: UtteranceSilence;
  wordBoundaries?: WordBoundary[];
}

/** A line of a dictionary, with its probability. */
export interface WeightedEntry extends Entry {
  probability: number;
}

/** Looks at a dictionary file, a Kaldi `dict` folder or the `db` folder of a Vosk update package. */
export async function surveyDictionary(
  path: string | undefined,
  encoding: string | undefined,
  inputs: Inputs,
): Promise<DictionaryLayout> {
  if (path !== undefined && basename(path, '.gz') === 'align_lexicon.int') {
    const remedy = 'It must name the words of align_lexicon.int';
    const table = inputs.require(dirname(dirname(path)), [WORDS_FILE], remedy);
    return { path, numberedBy: await inputs.read('lexicon/words.txt', table, readWordTable, encoding) };
  }
  if (path === undefined || !isFolder(inputs.files, path)) return { path };
  const lexicon = inputs.find(path, ...KALDI_LEXICONS.keys());
  const isPackage = lexicon === undefined && isFolder(inputs.files, join(path, 'phone'));
  const tables = isPackage ? join(path, 'phone') : path;
  const files = isPackage
    ? { path: mainDictionaryOf(inputs.files, path), extra: inputs.find(path, EXTRA) }
    : { path: lexicon ?? inputs.require(path, ['lexicon.txt'], REMEDY) };
  const numColumns = KALDI_LEXICONS.get(basename(files.path, '.gz')) ?? 0;
  if (numColumns === 4) inputs.require(path, ['silprob.txt'], 'It must come with lexiconp_silprob.txt');
  const read = async <T>(name: string, reader: Reader<T>): Promise<T | undefined> => {
    const found = inputs.find(tables, name);
    return found === undefined ? undefined : inputs.read(`lexicon/${name}`, found, reader, encoding);
  };
  return {
    ...files,
    numColumns,
    silencePhone: (await read('optional_silence.txt', readNames))?.[0],
    silencePhones: await read('silence_phones.txt', readNames),
    wordBoundaries: await read('word_boundary.txt', readWordBoundaries),
    utterance: numColumns === 4 ? await read('silprob.txt', readSilprob) : undefined,
  };
}

/** An update package's main dictionary, which is named after its language, as in `en.dic`. */
function mainDictionaryOf(files: Files, db: string): string {
  const found = files.namesIn(db).filter((name) => /\.dic(\.gz)?$/.test(name) && !name.startsWith(EXTRA));
  if (found.length === 1) return join(db, found[0]);
  const cause = `beside ${EXTRA} it has ${found.length === 0 ? 'no dictionary' : `several dictionaries: ${someOf(found.map(quote))}`}`;
  const remedy = 'Name one as "lexicon.path", and any others in "lexicon.extra"';
  throw new InputError({ file: db, cause, remedy });
}

/** Reads a dictionary in whatever phones it has. They lose any word positions, which the build puts back. */
export async function readEntries(
  path: string,
  { encoding, role }: { encoding?: string; role: string },
  inputs: Inputs,
): Promise<WeightedEntry[]> {
  const { numColumns, numberedBy, ...layout } = await surveyDictionary(path, encoding, inputs);
  const wordOf = numberedBy && ((label: number) => numberedBy.symbol(label));
  const dictionary = new Dictionary();
  const read: Reader<void> = async (file) => {
    const text = await readText(file);
    const used = phonesUsedIn(text);
    const isPhone = (symbol: string): boolean => used.has(symbol) || numberedBy !== undefined;
    await readDictionary(file.reopenedOn(text), { isPhone, numColumns, wordOf }, dictionary);
  };
  await inputs.read(role, layout.path ?? path, read, encoding);
  const { entries, words, phones } = dictionary;
  const table = SymbolTable.of(phones.words);
  const names = phones.words.map((name) => splitPosition(table, name)[0]);
  return Array.from({ length: entries.size }, (_, entry) => ({
    word: words.words[entries.word(entry)],
    phones: entries.phonesOf(entry).map((phone) => names[phone]),
    probability: entries.probability[entry],
  }));
}
