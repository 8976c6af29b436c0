import { basename, dirname, join } from 'node:path';
import { readNames, readWordBoundaries, type WordBoundary } from '../../acoustic/kaldi/lists.js';
import { readSilprob, type UtteranceSilence } from '../../acoustic/kaldi/silprob.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { WORDS_FILE } from '../../io/file-names.js';
import { isFolder } from '../../io/files.js';
import type { Inputs, Reader } from '../../io/inputs.js';
import { readWordTable } from '../../io/word-table.js';
import { namesIn } from '../../pipeline/disk/disk.js';
import { InputError } from '../../support/errors.js';
import { quote, someOf } from '../../support/text.js';

/** The files that a recipe's `lexicon.path` stands for, and what they say besides pronunciations. */
export interface DictionaryLayout {
  path: string | undefined;
  /** A dictionary of the user's own words that belongs to the folder. */
  extra?: string;
  /** The words of a dictionary that has only the numbers of words and phones. */
  numberedBy?: SymbolTable;
  /** How many numbers follow each word. Only a folder fixes that. */
  numColumns?: number;
  silencePhone?: string;
  silencePhones?: string[];
  utterance?: UtteranceSilence;
  wordBoundaries?: WordBoundary[];
}

/** A `dict` folder's lexicons, in Kaldi's order of preference, and the numbers that follow each word. */
export const KALDI_LEXICONS = new Map([
  ['lexiconp_silprob.txt', 4],
  ['lexiconp.txt', 1],
  ['lexicon.txt', 0],
]);

const EXTRA = 'extra.dic';
const REMEDY =
  "The path must name a dictionary file, a Kaldi dict folder or a Vosk update package's db folder";

/** Looks at a dictionary file, a Kaldi `dict` folder or the `db` folder of a Vosk update package. */
export async function surveyDictionary(
  path: string | undefined,
  encoding: string | undefined,
  inputs: Inputs,
): Promise<DictionaryLayout> {
  if (path !== undefined && basename(path, '.gz') === 'align_lexicon.int') {
    const table = inputs.require(
      dirname(dirname(path)),
      [WORDS_FILE],
      'It must name the words of align_lexicon.int',
    );
    return { path, numberedBy: await inputs.read('lexicon/words.txt', table, readWordTable, encoding) };
  }
  if (path === undefined || !isFolder(path)) return { path };
  const lexicon = inputs.find(path, ...KALDI_LEXICONS.keys());
  const isPackage = lexicon === undefined && isFolder(join(path, 'phone'));
  const tables = isPackage ? join(path, 'phone') : path;
  const files = isPackage
    ? { path: mainDictionaryOf(path), extra: inputs.find(path, EXTRA) }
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

/** It is named after its language, as in `en.dic`. */
function mainDictionaryOf(db: string): string {
  const found = namesIn(db).filter((name) => /\.dic(\.gz)?$/.test(name) && !name.startsWith(EXTRA));
  if (found.length === 1) return join(db, found[0]);
  const cause = `beside ${EXTRA} it has ${found.length === 0 ? 'no dictionary' : `several dictionaries: ${someOf(found.map(quote))}`}`;
  throw new InputError({
    file: db,
    cause,
    remedy: 'Name one as "lexicon.path", and any others in "lexicon.extra"',
  });
}
