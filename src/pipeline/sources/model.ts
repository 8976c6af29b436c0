import { type AcousticModel, splitPosition } from '../../components/acoustic-model.js';
import { InventoryModel } from '../../components/models/inventory.js';
import { KaldiModel } from '../../components/models/kaldi.js';
import { SphinxModel } from '../../components/models/sphinx.js';
import { type DictionaryEntry, readDictionary } from '../../formats/dictionary.js';
import { type Inputs, readFileWith } from '../../formats/input/inputs.js';
import { readInventory } from '../../formats/inventory.js';
import { readTransitionModel } from '../../formats/kaldi/transition-model.js';
import { readTree } from '../../formats/kaldi/tree.js';
import { readMdef } from '../../formats/sphinx/mdef.js';
import { readTransitionMatrices } from '../../formats/sphinx/transition-matrices.js';
import { readSymbols } from '../../formats/symbols.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/text.js';
import type { Recipe } from '../recipe.js';
import { findIn, requireFolder, requireIn } from './folders.js';

export interface ModelSource {
  model: AcousticModel;
  isChain: boolean;
  /** Words that come with the model, such as Sphinx's noises. */
  fillers?: { path: string; entries: DictionaryEntry[] };
  /** A Kaldi model's `phones.txt`, whole. */
  phonesTxt?: SymbolTable;
}

export async function loadModel(section: Recipe['model'], inputs: Inputs): Promise<ModelSource> {
  const { format, path, encoding } = section;
  if (format === 'sphinx') return loadSphinxModel(section, inputs);
  if (format === 'kaldi') return loadKaldiModel(section, inputs);
  return {
    model: new InventoryModel(await inputs.read('model', path, readInventory, encoding)),
    isChain: false,
  };
}

async function loadSphinxModel({ path, encoding }: Recipe['model'], inputs: Inputs): Promise<ModelSource> {
  const contents = "a Sphinx model's folder, with mdef and transition_matrices";
  requireFolder(path, contents);
  const find = (name: string): string => requireIn(path, [name], `The path must name ${contents}`);
  const definition = await inputs.read('model/mdef', find('mdef'), readMdef, encoding);
  const matricesPath = find('transition_matrices');
  const matrices = await inputs.read('model/transition_matrices', matricesPath, readTransitionMatrices);
  const model = new SphinxModel(definition, matrices, matricesPath);
  const noisedict = findIn(path, 'noisedict');
  if (noisedict === undefined) return { model, isChain: false };
  const dialect = { isPhone: phoneTest(model), mayBeEmpty: true };
  const entries = await inputs.read(
    'model/noisedict',
    noisedict,
    (file) => readDictionary(file, dialect),
    encoding,
  );
  return { model, isChain: false, fillers: { path: noisedict, entries } };
}

/** Reads a training folder, or a Vosk model, which keeps these files under am/ and graph/. */
async function loadKaldiModel(
  { path, phones, encoding }: Recipe['model'],
  inputs: Inputs,
): Promise<ModelSource> {
  requireFolder(path, "a Kaldi model's folder, with final.mdl and tree");
  const paths = {
    transitions: requireIn(path, ['final.mdl', 'am/final.mdl'], "The path must name a Kaldi model's folder"),
    tree: requireIn(path, ['tree', 'am/tree'], 'No graph can be built without it; ask for the full model'),
    phones:
      phones ??
      requireIn(
        path,
        ['phones.txt', 'am/phones.txt', 'graph/phones.txt', '../graph/phones.txt'],
        'Copy it from the lang folder, or give its path as "model.phones"',
      ),
  };
  const transitions = await inputs.read('model/final.mdl', paths.transitions, readTransitionModel);
  const tree = await inputs.read('model/tree', paths.tree, readTree);
  const phonesTxt = await inputs.read('model/phones.txt', paths.phones, readSymbols, encoding);
  const model = new KaldiModel({ tree, transitions, phones: phonesTxt, paths });
  const isChain = model.hasLoopPdfs || findIn(path, 'frame_subsampling_factor') !== undefined;
  return { model, isChain, phonesTxt };
}

/** A lang folder made for another model may have as many phones, numbered otherwise. Nothing else would show it. */
export async function checkSamePhones(
  modelFolder: string,
  langPhones: string,
  model: AcousticModel,
): Promise<void> {
  const ownPath = findIn(modelFolder, 'phones.txt');
  if (ownPath === undefined) return;
  const own = await readFileWith(ownPath, readSymbols);
  for (const [name, label] of model.phones) {
    if (own.symbol(label) === name) continue;
    const cause = `phone ${label} is ${quote(name)} here, but ${quote(own.symbol(label) ?? 'unused')} in ${ownPath}`;
    throw new InputError({
      file: langPhones,
      cause,
      remedy: "Run prepare_lang.sh with the model's table as --phone-symbol-table",
    });
  }
}

/** The names by which a dictionary may call the model's phones: with and without word positions. */
export function phoneNames({ phones }: AcousticModel): Set<string> {
  const names = [...phones].filter(([, label]) => label !== 0).map(([name]) => name);
  return new Set(names.flatMap((name) => [splitPosition(phones, name)[0], name]));
}

export function phoneTest(model: AcousticModel): (symbol: string) => boolean {
  const names = phoneNames(model);
  return (symbol) => names.has(symbol);
}
