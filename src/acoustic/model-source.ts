import type { SymbolTable } from '../fst/symbol-table.js';
import type { AcousticModel } from './acoustic-model.js';
import type { OptionalSilence, Pronunciations } from './pronunciations.js';

export interface ModelSource {
  model: AcousticModel;
  isChain: boolean;
  /** A Kaldi model's `phones.txt`, whole. */
  phonesTxt?: SymbolTable;
}

/** A model that may still be loading. Its phones are known already, which is all that reading a dictionary needs. */
export interface PendingModel {
  phones: SymbolTable;
  /** A Sphinx model's own dictionary of noises and fillers. */
  noisedict?: { path: string; encoding?: string };
  /** False if the phones are only numbered, as those of a small Vosk model are. */
  hasPhoneNames?: boolean;
  /** The dictionary that the model's own graph was built from, for a recipe that names none. */
  ownLexicon?: { pronunciations: Pronunciations; wordOf(label: number): string | undefined; path: string };
  /** A file that lists that dictionary, where it cannot be recovered from the graph. */
  dictionaryPath?: string;
  /** The optional silence of the model's own graph, for a recipe that says nothing of it. */
  ownSilence?: OptionalSilence;
  /** The word table for the model's own grammar FST, if the FST has none inside it. */
  ownWordsPath?: string;
  /** Waits for the whole model. `rename` gives names to phones that have only numbers. */
  finish(rename?: (phones: SymbolTable) => SymbolTable): Promise<ModelSource>;
}

/** For a format that is quick enough to be read whole at once, and that never holds a chain model. */
export function alreadyRead(model: AcousticModel): PendingModel {
  return { phones: model.phones, finish: async () => ({ model, isChain: false }) };
}
