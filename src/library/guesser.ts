import { splitPosition } from '../acoustic/acoustic-model.js';
import { SymbolTable } from '../fst/symbol-table.js';
import type { G2pModel } from '../g2p/model.js';
import { decodeModel, encodeModel } from '../g2p/model-file.js';
import { PronunciationSearch } from '../g2p/search.js';
import { type Entry, trainModel } from '../g2p/train.js';
import { Inputs, readFileWith } from '../io/inputs.js';
import { readText } from '../io/lines.js';
import { surveyDictionary } from '../lexicon/dictionary/layout.js';
import { phonesUsedIn } from '../lexicon/dictionary/own-phones.js';
import { Dictionary, readDictionary } from '../lexicon/dictionary/read-dictionary.js';
import { replaceFile } from '../pipeline/disk/write-file.js';
import type { Problem } from '../support/errors.js';

/** Pronounces words from their spelling. */
export interface Guesser {
  /**
   * Up to `count` pronunciations, best first, each a list of phones. There are none for a marker such as `<unk>`, or a
   * word with digits or in another alphabet. The first call takes about a second for 100,000 words of training.
   */
  guess(word: string, count?: number): string[][];
  /** Writes the file that `readGuesser` and `hclg g2p apply` read. */
  save(path: string): Promise<void>;
}

/**
 * Returns a guesser of pronunciations that has learnt from a dictionary, as `hclg g2p train` does.
 *
 * Requires a dictionary file or folder, as `lexicon.path` takes. `encoding` is its code page, if it is not in Unicode.
 * `onWarning` hears of the lines that are left out.
 *
 * Cost: linear in the dictionary, on the calling thread.
 *
 * @example
 * const guesser = await trainGuesser('data/tiny/words.dict');
 * guesser.guess('Tie'); // => [['T', 'AY']]
 */
export async function trainGuesser(
  dictionary: string,
  { encoding, onWarning }: { encoding?: string; onWarning?: (warning: Problem) => void } = {},
): Promise<Guesser> {
  const inputs = new Inputs();
  const entries = await readEntries(dictionary, { encoding, role: 'lexicon' }, inputs);
  for (const warning of inputs.warnings) onWarning?.(warning);
  return guesserOf(trainModel(entries, dictionary));
}

/**
 * Returns the guesser in a file.
 *
 * Requires a file from `hclg g2p train` or from a guesser's `save`. It throws an `InputError` for any other.
 *
 * Cost: linear in the file.
 *
 * @example
 * await (await trainGuesser('data/tiny/words.dict')).save('tiny.g2p');
 * (await readGuesser('tiny.g2p')).guess('tie'); // => [['T', 'AY']]
 */
export async function readGuesser(path: string): Promise<Guesser> {
  return guesserOf(decodeModel(await readFileWith(path, (file) => file.bytes()), path));
}

function guesserOf(model: G2pModel): Guesser {
  let search: PronunciationSearch | undefined;
  return {
    guess(word, count) {
      search ??= new PronunciationSearch(model);
      return search.guess(word, count);
    },
    save: (path) => replaceFile(path, [encodeModel(model)]),
  };
}

/** A line of a dictionary, with its probability. */
export interface WeightedEntry extends Entry {
  probability: number;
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
  await inputs.read(
    role,
    layout.path ?? path,
    async (file) => {
      const text = await readText(file);
      const used = phonesUsedIn(text);
      const isPhone = (symbol: string): boolean => used.has(symbol) || numberedBy !== undefined;
      await readDictionary(file.reopenedOn(text), { isPhone, numColumns, wordOf }, dictionary);
    },
    encoding,
  );
  const { entries, words, phones } = dictionary;
  const table = SymbolTable.of(phones.words);
  const names = phones.words.map((name) => splitPosition(table, name)[0]);
  return Array.from({ length: entries.size }, (_, entry) => ({
    word: words.words[entries.word(entry)],
    phones: entries.phonesOf(entry).map((phone) => names[phone]),
    probability: entries.probability[entry],
  }));
}
