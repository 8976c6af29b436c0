import { EPSILON } from '../../fst/fst.js';
import { WORDS_FILE } from '../../io/file-names.js';
import type { Inputs } from '../../io/inputs.js';
import { readOpenFst } from '../../io/openfst/read-binary.js';
import { readWordTable } from '../../io/word-table.js';
import { InputError } from '../../support/errors.js';
import type { VoskDownload } from './download.js';

/** The words of a look-ahead pair. */
export interface PairWords {
  /** The word that `HCLr.fst` means by an output label. */
  nameOf(label: number): string | undefined;
  /** The table of `Gr.fst`'s output labels, unless that file holds its own. */
  tablePath: string | undefined;
}

/** As in Vosk, a table inside `Gr.fst` comes before `words.txt`. */
export async function readPairWords(folder: VoskDownload, model: string, inputs: Inputs): Promise<PairWords> {
  const grammarPath = folder.findInGraph('Gr.fst');
  const grammar = grammarPath ? await inputs.read('model/Gr.fst', grammarPath, readOpenFst) : undefined;
  const tablePath = grammar?.outputSymbols ? undefined : folder.findInGraph(WORDS_FILE);
  const table = tablePath
    ? await inputs.read('model/words.txt', tablePath, readWordTable)
    : grammar?.outputSymbols;
  if (!table) {
    const cause = 'its words are neither in a words.txt nor inside Gr.fst';
    throw new InputError({ file: model, cause, remedy: 'Unpack the download again' });
  }
  // Kaldi can also renumber only the side of G that meets HCLr. Then only G's arcs tell which word a label is.
  const written = new Map<number, number>();
  const { input = [], output = [] } = grammar?.fst ?? {};
  for (let arc = 0; arc < input.length; arc++)
    if (output[arc] !== EPSILON) written.set(input[arc], output[arc]);
  const isRenumbered = [...written].some(([label, word]) => label !== word);
  return { nameOf: (label) => table.symbol(isRenumbered ? (written.get(label) ?? -1) : label), tablePath };
}
