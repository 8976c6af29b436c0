import { type G2pModel, PronunciationSearch, trainModel } from '../g2p/index.js';
import { Inputs, readFileWith } from '../io/inputs.js';
import { readEntries } from '../lexicon/index.js';
import { DISK } from '../pipeline/disk/disk.js';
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
  const inputs = new Inputs(DISK);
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
  const { decodeModel } = await import('../g2p/model-file.js');
  return guesserOf(decodeModel(await readFileWith(DISK, path, (file) => file.bytes()), path, DISK.codecs));
}

function guesserOf(model: G2pModel): Guesser {
  let search: PronunciationSearch | undefined;
  return {
    guess(word, count) {
      search ??= new PronunciationSearch(model);
      return search.guess(word, count);
    },
    async save(path) {
      const { encodeModel } = await import('../g2p/model-file.js');
      await replaceFile(path, [encodeModel(model, DISK.codecs)]);
    },
  };
}
