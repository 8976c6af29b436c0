import type { SymbolTable } from '../fst/symbol-table.js';
import { requireFolder } from '../io/files.js';
import type { Inputs } from '../io/inputs.js';
import type { ReadContext } from '../io/read-tasks.js';
import type { OptionalSilence } from '../lexicon/lexicon-fst.js';
import type { Recipe } from '../recipe/schema.js';
import type { AcousticModel } from './acoustic-model.js';
import { loadCtcModel } from './ctc/ctc-model.js';
import { InventoryModel } from './inventory/model.js';
import { readInventory } from './inventory/read-inventory.js';
import { beginKaldiModel } from './kaldi/read-model.js';
import type { Pronunciations } from './pronunciations.js';
import { SphinxModel } from './sphinx/model.js';
import { readMdef } from './sphinx/read-mdef.js';
import { readTransitionMatrices } from './sphinx/transition-matrices.js';
import { beginVoskModel } from './vosk/read-model.js';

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

export async function beginModel(section: Recipe['model'], context: ReadContext): Promise<PendingModel> {
  if (section.format === 'kaldi') return beginKaldiModel(section, context);
  if (section.format === 'vosk') return beginVoskModel(section, context);
  const load = { inventory: loadInventory, sphinx: loadSphinxModel, ctc: loadCtcModel }[section.format];
  const source = await load(section, context.inputs);
  return { phones: source.model.phones, noisedict: source.noisedict, finish: async () => source };
}

async function loadInventory({ path, encoding }: Recipe['model'], inputs: Inputs): Promise<ModelSource> {
  return {
    model: new InventoryModel(await inputs.read('model', path, readInventory, encoding)),
    isChain: false,
  };
}

async function loadSphinxModel({ path, encoding }: Recipe['model'], inputs: Inputs): Promise<ModelSource> {
  const contents = "a Sphinx model's folder, with mdef and transition_matrices";
  requireFolder(path, contents);
  const find = (name: string): string => inputs.require(path, [name], `The path must name ${contents}`);
  const definition = await inputs.read('model/mdef', find('mdef'), readMdef, encoding);
  const matricesPath = find('transition_matrices');
  const matrices = await inputs.read('model/transition_matrices', matricesPath, readTransitionMatrices);
  const model = new SphinxModel(definition, matrices, matricesPath);
  const noisedict = inputs.find(path, 'noisedict');
  return {
    model,
    isChain: false,
    noisedict: noisedict === undefined ? undefined : { path: noisedict, encoding },
  };
}
