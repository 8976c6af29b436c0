import type { AcousticModel } from '../components/acoustic-model.js';
import type { LexiconFst } from '../components/lexicon.js';
import type { Inputs } from '../formats/input/inputs.js';
import type { PackedFst } from '../fst/packed-fst.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import type { FolderWriter } from './output/folder-writer.js';
import type { Helpers } from './parallel/helpers.js';
import type { Recipe } from './recipe.js';
import type { Report } from './report.js';
import type { Stages } from './stages.js';
import type { Target } from './targets.js';

export interface Settings
  extends Pick<Recipe['output'], 'selfLoops' | 'transitionScale' | 'push' | 'copies' | 'keep'> {
  target: Target;
  selfLoopScale: number;
  fstType: 'const' | 'vector';
}

/** All that the formula needs, whether it came from a recipe or from a Kaldi lang folder. */
export interface Plan {
  /** The formula takes G out of the plan, so that its memory can go once it is used. */
  grammar: PackedFst | undefined;
  lexicon: LexiconFst;
  model: AcousticModel;
  words: SymbolTable;
  settings: Settings;
  silence?: string;
  wordCounts?: Report['words'];
  pruning?: Report['pruning'];
  /** For a target that numbers the words anew, once it has. */
  writeWordTables?(words: SymbolTable): void;
}

/** What the parts of one build share. */
export interface Workshop {
  inputs: Inputs;
  stages: Stages;
  writer: FolderWriter;
  helpers: Helpers;
}
