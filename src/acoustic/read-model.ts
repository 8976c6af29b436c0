import type { ReadContext } from '../io/read-tasks.js';
import type { Recipe } from '../recipe/schema.js';
import { beginCtcModel } from './ctc/model.js';
import { beginInventoryModel } from './inventory/model.js';
import { beginKaldiModel } from './kaldi/read-model.js';
import type { PendingModel } from './model-source.js';
import { beginSphinxModel } from './sphinx/model.js';
import { beginVoskModel } from './vosk/read-model.js';

const READERS = {
  kaldi: beginKaldiModel,
  vosk: beginVoskModel,
  sphinx: beginSphinxModel,
  inventory: beginInventoryModel,
  ctc: beginCtcModel,
};

/** Reads a recipe's acoustic model at least as far as its phones. `finish` on the result waits for the rest. */
export function beginModel(section: Recipe['model'], context: ReadContext): Promise<PendingModel> {
  return READERS[section.format](section, context);
}
