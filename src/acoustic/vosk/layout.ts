// Where Vosk looks for a model's files, by its `model.cc`.
import { join, posix } from 'pathe';
import { GRAPH_FILE, PAIR_FILES } from '../../io/file-names.js';
import { exists, type Files } from '../../io/files.js';

/** The files of Vosk's second pass, by their names from the model's top. */
export const RESCORING_GRAMMAR = 'rescore/G.fst';
export const RESCORING_NGRAMS = 'rescore/G.carpa';
export const RNNLM = {
  network: 'rnnlm/final.raw',
  embedding: 'rnnlm/feat_embedding.final.mat',
  wordFeatures: 'rnnlm/word_feats.txt',
  options: 'rnnlm/special_symbol_opts.conf',
};

export interface VoskLayout {
  root: string;
  /** The graph's folder within it. The older layout has everything at its top. */
  graph: 'graph' | '.';
}

/** Where a build publishes. */
export interface Placement {
  /** The graph's folder. */
  folder: string;
  /** The Vosk model that the graph goes into. `isWhole` means that this build writes all of it. */
  model?: VoskLayout & { isWhole: boolean };
}

/** The files that hold a graph or a grammar, and that only work as one set. */
export function machinesOf({ graph }: VoskLayout): string[] {
  const graphs = [GRAPH_FILE, ...PAIR_FILES].map((name) => posix.join(graph, name));
  return [...graphs, RESCORING_GRAMMAR, RESCORING_NGRAMS];
}

/** Whether a file is independent of the graph: the network and its settings in either layout, a readme or a licence. */
export function isAcoustic(name: string): boolean {
  return /^((am|conf|ivector)\/|(final\.mdl|tree|\w+\.conf|global_cmvn\.stats|word_boundary\.int)$|(readme|licen[cs]e|copying)[^/]*$)/i.test(
    name,
  );
}

export function voskLayoutAt(files: Files, root: string): VoskLayout {
  const hasGraphAtTop = [GRAPH_FILE, ...PAIR_FILES].some((name) => exists(files, join(root, name)));
  const isFlat = isFlatModel(files, root) || (hasGraphAtTop && !exists(files, join(root, 'graph')));
  return { root, graph: isFlat ? '.' : 'graph' };
}

/** Whether a folder is a Vosk model in the older layout. */
export function isFlatModel(files: Files, root: string): boolean {
  const has = (name: string): boolean => exists(files, join(root, name));
  return has('final.mdl') && (has('mfcc.conf') || has('fbank.conf')) && !has('am/final.mdl');
}
