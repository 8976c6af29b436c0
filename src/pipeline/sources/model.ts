import { type AcousticModel, splitPosition } from '../../components/acoustic-model.js';
import { CtcModel } from '../../components/models/ctc.js';
import { InventoryModel } from '../../components/models/inventory.js';
import { KaldiModel } from '../../components/models/kaldi.js';
import { modelledPhones } from '../../components/models/kaldi-agreement.js';
import { SphinxModel } from '../../components/models/sphinx.js';
import { type Inputs, readFileWith } from '../../formats/input/inputs.js';
import { readInventory } from '../../formats/inventory.js';
import { readTransitionModel } from '../../formats/kaldi/transition-model.js';
import { readMdef } from '../../formats/sphinx/mdef.js';
import { readTransitionMatrices } from '../../formats/sphinx/transition-matrices.js';
import { MAX_PHONE_LABEL, readSymbols } from '../../formats/symbols.js';
import { readTokens } from '../../formats/tokens.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/text.js';
import type { Helpers } from '../parallel/helpers.js';
import type { Recipe } from '../recipe.js';
import { findIn, isFolder, requireFolder, requireIn } from './folders.js';

export interface ModelSource {
  model: AcousticModel;
  isChain: boolean;
  /** The path of a dictionary that comes with the model. */
  noisedict?: string;
  /** A Kaldi model's `phones.txt`, whole. */
  phonesTxt?: SymbolTable;
}

/** A model whose phones are known, which is all that reading a dictionary needs, and whose rest is on its way. */
export interface PendingModel extends Pick<ModelSource, 'noisedict'> {
  phones: SymbolTable;
  finish(): Promise<ModelSource>;
}

export async function beginModel(
  section: Recipe['model'],
  inputs: Inputs,
  helpers: Helpers,
): Promise<PendingModel> {
  if (section.format === 'kaldi') return beginKaldiModel(section, inputs, helpers);
  const load = { inventory: loadInventory, sphinx: loadSphinxModel, ctc: loadCtcModel }[section.format];
  const source = await load(section, inputs);
  return { phones: source.model.phones, noisedict: source.noisedict, finish: async () => source };
}

async function loadInventory({ path, encoding }: Recipe['model'], inputs: Inputs): Promise<ModelSource> {
  return {
    model: new InventoryModel(await inputs.read('model', path, readInventory, encoding)),
    isChain: false,
  };
}

async function loadCtcModel(section: Recipe['model'], inputs: Inputs): Promise<ModelSource> {
  const path = isFolder(section.path)
    ? requireIn(section.path, ['tokens.txt', 'units.txt'], "The path must name the model's list of tokens")
    : section.path;
  const tokens = await inputs.read('model', path, readTokens, section.encoding);
  return {
    model: new CtcModel(tokens, section.topology === 'compact', { ...section, path }),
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
  return { model, isChain: false, noisedict: findIn(path, 'noisedict') };
}

/** Reads a training folder, or a Vosk model, which keeps these files under am/ and graph/. */
async function beginKaldiModel(
  { path, phones, encoding }: Recipe['model'],
  inputs: Inputs,
  helpers: Helpers,
): Promise<PendingModel> {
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
  const tree = helpers.beginReading('readTree', { role: 'model/tree', path: paths.tree }, inputs);
  const transitions = await inputs.read('model/final.mdl', paths.transitions, readTransitionModel);
  const phonesTxt = await inputs.read(
    'model/phones.txt',
    paths.phones,
    (file) => readSymbols(file, MAX_PHONE_LABEL),
    encoding,
  );
  const modelled = modelledPhones(phonesTxt, transitions, paths);
  const finish = async (): Promise<ModelSource> => {
    const model = new KaldiModel({ tree: await tree(), transitions, phones: modelled, paths });
    return {
      model,
      phonesTxt,
      isChain: model.hasLoopPdfs || findIn(path, 'frame_subsampling_factor') !== undefined,
    };
  };
  return { phones: modelled, finish };
}

/** A lang folder made for another model may have as many phones, numbered otherwise. Nothing else would show it. */
export async function checkSamePhones(
  modelFolder: string,
  langPhones: string,
  phones: SymbolTable,
): Promise<void> {
  const ownPath = findIn(modelFolder, 'phones.txt');
  if (ownPath === undefined) return;
  const own = await readFileWith(ownPath, readSymbols);
  for (const [name, label] of phones) {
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
export function phoneNames(phones: SymbolTable): Set<string> {
  const names = [...phones].filter(([, label]) => label !== 0).map(([name]) => name);
  return new Set(names.flatMap((name) => [splitPosition(phones, name)[0], name]));
}
