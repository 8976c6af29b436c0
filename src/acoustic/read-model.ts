import { requireFolder } from '../io/files.js';
import type { Inputs } from '../io/inputs.js';
import type { ReadContext } from '../io/read-tasks.js';
import type { Recipe } from '../recipe/schema.js';
import { loadCtcModel } from './ctc/model.js';
import { InventoryModel } from './inventory/model.js';
import { readInventory } from './inventory/read-inventory.js';
import { beginKaldiModel } from './kaldi/read-model.js';
import type { ModelSource, PendingModel } from './model-source.js';
import { readMdef } from './sphinx/mdef.js';
import { SphinxModel } from './sphinx/model.js';
import { readTransitionMatrices } from './sphinx/transition-matrices.js';
import { beginVoskModel } from './vosk/read-model.js';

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
  requireFolder(inputs.files, path, contents);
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
