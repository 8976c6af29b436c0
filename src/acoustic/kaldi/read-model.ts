import { relative } from 'pathe';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { requireFolder } from '../../io/files.js';
import type { Inputs } from '../../io/inputs.js';
import { beginReading, type ReadContext, readTask } from '../../io/read-tasks.js';
import { MAX_PHONE_LABEL, readSymbols } from '../../io/symbols.js';
import type { Recipe } from '../../recipe/schema.js';
import type { PendingModel } from '../model-source.js';
import { KaldiModel, modelledPhones } from './model.js';
import { hasOwnNames, recoverPhoneNames } from './phone-names.js';
import { readTransitionModel, type TransitionModel } from './transition-model.js';
import { type DecisionTree, readTree } from './tree.js';

// A Vosk model keeps these files under am/ and graph/.
const MODEL_FILES = ['final.mdl', 'am/final.mdl'];
export const TREE_FILES = ['tree', 'am/tree'];
const PHONE_FILES = ['phones.txt', 'am/phones.txt', 'graph/phones.txt'];
/** Tried when the path names a Vosk model's am/ folder. Seen from a model's top, it would be another model's file. */
const BESIDE_AM = '../graph/phones.txt';
const NAME_THE_PHONES = 'Copy it from the lang folder, or give its path as "model.phones"';

export const readTreeTask = readTask('read tree', readTree);

/** A Kaldi model's files, as far as it has them. */
interface KaldiFiles {
  transitions: TransitionModel;
  /** The phones that have an HMM. `phonesTxt` also has the disambiguation symbols. */
  phones: SymbolTable;
  phonesTxt: SymbolTable;
  /** False if the model names no phone, so that they are called by their numbers. */
  hasPhoneNames: boolean;
  /** Waits for the tree, which is being read meanwhile. */
  tree?: () => Promise<DecisionTree>;
  paths: { tree: string; transitions: string; phones: string };
}

/** Reads a training folder, or a Vosk model that has its tree. */
export async function beginKaldiModel(section: Recipe['model'], context: ReadContext): Promise<PendingModel> {
  const { path } = section;
  const { inputs } = context;
  requireModel(path, inputs);
  const treeRemedy = inputs.find(path, 'graph/HCLr.fst', 'HCLr.fst')
    ? 'Set "model.format" to "vosk", which does without it'
    : 'No graph can be built without it; ask for the full model';
  const files = await beginKaldiFiles(section, inputs.require(path, TREE_FILES, treeRemedy), context);
  if (!files.hasPhoneNames && !section.phones)
    inputs.require(path, [...PHONE_FILES, BESIDE_AM], NAME_THE_PHONES);
  return withTree(files, path, inputs);
}

/** Reads the transitions and the phones, and starts on the tree if there is one. */
export async function beginKaldiFiles(
  { path, phones, encoding }: Recipe['model'],
  treePath: string | undefined,
  context: ReadContext,
): Promise<KaldiFiles> {
  const { inputs } = context;
  const modelPath = requireModel(path, inputs);
  const isWholeModel = relative(path, modelPath).startsWith('am');
  const phonesPath = phones ?? inputs.find(path, ...PHONE_FILES, ...(isWholeModel ? [] : [BESIDE_AM]));
  const begin = context.beginCachedReading ?? beginReading;
  const tree = treePath
    ? begin(readTreeTask(inputs.files), { role: 'model/tree', path: treePath }, context)
    : undefined;
  const transitions = await inputs.read('model/final.mdl', modelPath, readTransitionModel);
  const phonesTxt = phonesPath
    ? await inputs.read(
        'model/phones.txt',
        phonesPath,
        (file) => readSymbols(file, MAX_PHONE_LABEL),
        encoding,
      )
    : await recoverPhoneNames(path, [...transitions.topologies.keys()], encoding, inputs);
  const paths = { tree: treePath ?? path, transitions: modelPath, phones: phonesPath ?? path };
  const modelled = modelledPhones(phonesTxt, transitions, paths);
  return { transitions, phones: modelled, phonesTxt, hasPhoneNames: hasOwnNames(modelled), tree, paths };
}

/** The model that `files` make. They must include a tree. */
export function withTree(files: KaldiFiles, folder: string, inputs: Inputs): PendingModel {
  const { transitions, phones, phonesTxt, hasPhoneNames, paths } = files;
  const finish: PendingModel['finish'] = async (rename = (table) => table) => {
    const tree = (await files.tree?.()) as DecisionTree;
    const model = new KaldiModel({ tree, transitions, phones: rename(phones), paths });
    const isChain = model.hasLoopPdfs || inputs.find(folder, 'frame_subsampling_factor') !== undefined;
    return { model, phonesTxt: rename(phonesTxt), isChain };
  };
  return { phones, hasPhoneNames, finish };
}

function requireModel(folder: string, inputs: Inputs): string {
  requireFolder(inputs.files, folder, "a Kaldi model's folder, with final.mdl and tree");
  return inputs.require(folder, MODEL_FILES, "The path must name a Kaldi model's folder");
}
