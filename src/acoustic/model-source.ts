import type { SymbolTable } from '../fst/symbol-table.js';
import type { AcousticModel } from './acoustic-model.js';
import type { OptionalSilence, Pronunciations } from './pronunciations.js';

export interface ModelSource {
  model: AcousticModel;
  isChain: boolean;
  /** A dictionary that comes with the model. */
  noisedict?: { path: string; encoding?: string };
  /** A Kaldi model's `phones.txt`, whole. */
  phonesTxt?: SymbolTable;
}

/** A model whose phones are known, which is all that reading a dictionary needs, and whose rest is on its way. */
export interface PendingModel extends Pick<ModelSource, 'noisedict'> {
  phones: SymbolTable;
  /** False if the phones are only numbered, as those of a small Vosk model are. */
  hasPhoneNames?: boolean;
  /** The dictionary that the model's own graph was built from, for a recipe that names none. */
  ownLexicon?: { pronunciations: Pronunciations; wordOf(label: number): string | undefined; path: string };
  /** Or else a file that lists it. */
  dictionaryPath?: string;
  /** The optional silence of the model's own graph, for a recipe that says nothing of it. */
  ownSilence?: OptionalSilence;
  /** The table of the model's own grammar FST, if that holds none. */
  ownWordsPath?: string;
  /** A model whose phones may be nameless calls them as `rename` does. */
  finish(rename?: (phones: SymbolTable) => SymbolTable): Promise<ModelSource>;
}
