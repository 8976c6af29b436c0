import type { AcousticModel } from '../acoustic/index.js';
import type { Size } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import type { SecondPass } from '../grammar/index.js';
import type { LoopedGraph, Sources } from '../graph/index.js';
import type { Files } from '../io/files.js';
import type { Inputs } from '../io/inputs.js';
import type { KeyProblem } from '../io/json.js';
import type { LexiconFst } from '../lexicon/index.js';
import type { Recipe } from '../recipe/schema.js';
import type { Problem } from '../support/errors.js';
import type { Pool } from '../threads/team.js';
import type { FolderWriter } from './folder/folder-writer.js';
import type { GraphFolder } from './folder/graph-folder.js';
import type { Report } from './folder/report.js';

/** All that hclg knows about one decoder. Each decoder has a file in this folder, and `all.ts` lists them. */
export interface Target<Name extends string = string> {
  /** What a recipe's `output.target` calls it. */
  name: Name;

  // What the decoder demands.
  models: Recipe['model']['format'][];
  /** The keys of `output` that a recipe may not set for this decoder. */
  refuses?: (keyof Recipe['output'])[];
  /** The settings that hold whatever the recipe says. A recipe may not ask for another `fstType`. */
  fixed?: Partial<Pick<Settings, 'fstType' | 'push'>>;
  /** Any other keys of a recipe that the decoder cannot work with. */
  problems?(recipe: Recipe): KeyProblem[];
  /** Warns where the decoder would load the graph, and then silently decode it wrongly. */
  warnings?(model: AcousticModel, recipe: Recipe): Problem[];
  /** Warns of files already in the output folder that would mislead the decoder. */
  folderWarnings?(files: Files, folder: string): Problem[];

  // The graph that it searches.
  labels: Settings['labels'];
  /**
   * Whether it composes G with the rest as it searches. The formula then runs on every word of the dictionary in any
   * order, and `write` chooses the words' numbers.
   */
  composesGrammar?: boolean;
  /** Whether it takes a frame on every arc, so that no arc may read ε. Only the CTC formula can do that. */
  isEpsilonFree?: boolean;

  /** The target that is used instead if the model's own graph is a look-ahead pair. */
  asPair?: Target;

  // Its files.
  /** The files that hold the graph. The report names the first. */
  files: string[];
  /** Writes the tables that do not depend on the graph, before the formula runs. */
  writeTables?(plan: OutputPlan, writer: FolderWriter): Promise<void>;
  write(graph: CompiledGraph, plan: OutputPlan, context: OutputContext): Promise<WrittenGraph>;
  /** Reads the graph back for `score`, `verify`, `decode` and `info`: one machine, or two that are to be composed. */
  open(folder: GraphFolder): Promise<PackedFst[]>;
}

/** A recipe's `output`, with the target's own choices filled in. */
export interface Settings
  extends Readonly<
    Pick<Recipe['output'], 'selfLoops' | 'transitionScale' | 'push' | 'copies' | 'keep' | 'aligned'>
  > {
  readonly target: string;
  /** What the graph's input labels are: Kaldi's transition-ids, or each a pdf + 1. */
  readonly labels: 'transition-ids' | 'pdfs';
  readonly selfLoopScale: number;
  readonly fstType: 'const' | 'vector';
}

/** The fields of a build's plan that a target writes from. */
export interface OutputPlan {
  /** G. It is empty by the time of `write`, to free its memory, unless the target `composesGrammar`. */
  readonly grammar: PackedFst;
  readonly lexicon: LexiconFst;
  readonly model: AcousticModel;
  /** The words, with the disambiguation symbols that G reads. */
  readonly words: SymbolTable;
  readonly settings: Settings;
  /** What Vosk rescores with, if the graph belongs to a model that has a second pass. */
  readonly secondPass?: SecondPass;
  /** Given if the graph is one part of a larger one. */
  readonly part?: Report['part'];
  /** What the tables beside the graph are made of, or for a lang folder the tables themselves. */
  readonly tables: TableSources | { readonly copies: Readonly<Record<string, Buffer>> };
}

export type TableSources = Readonly<Omit<Sources, 'grammar'>>;

export interface OutputContext {
  inputs: Inputs;
  writer: FolderWriter;
  pool: Pool;
  /** Times a piece of work as a stage of the report. */
  stages: {
    fst<T extends Size>(name: string, make: () => T): T;
    sized<T extends Size>(name: string, make: () => Promise<T>): Promise<T>;
    task<T>(name: string, work: () => Promise<T>): Promise<T>;
  };
}

/** What a formula gives. A graph of HMMs is never stored with its self-loops, and a CTC graph has none to add. */
export type CompiledGraph = LoopedGraph | PackedFst;

export type WrittenGraph = Pick<Report, 'graph' | 'outgoingLogMass'>;
