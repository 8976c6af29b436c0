import type { AcousticModel } from '../components/acoustic-model.js';
import type { LexiconFst } from '../components/lexicon.js';
import type { Inputs } from '../formats/input/inputs.js';
import type { PackedFst } from '../fst/packed-fst.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import type { FolderWriter } from '../folder/folder-writer.js';
import type { WorkerPool } from '../workers/pool.js';
import type { Recipe } from '../recipe/schema.js';
import type { Report } from '../folder/report.js';
import type { Stages } from './stages.js';
import type { Target } from '../targets/registry.js';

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
export interface BuildContext {
  inputs: Inputs;
  stages: Stages;
  writer: FolderWriter;
  pool: WorkerPool;
}
