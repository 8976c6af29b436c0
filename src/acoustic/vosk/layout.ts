// Where Vosk looks for a model's files, by its `model.cc`, and what that means for a build's `--out`.
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, join, posix, resolve } from 'node:path';
import { GRAPH_FILE, PAIR_FILES, REPORT_FILE, WORDS_FILE } from '../../io/file-names.js';
import { exists, isZipped } from '../../pipeline/disk/disk.js';

/** The files of Vosk's second pass, by their names from the model's top. */
export const RESCORING_GRAMMAR = 'rescore/G.fst';
export const RESCORING_NGRAMS = 'rescore/G.carpa';
export const RNNLM = {
  network: 'rnnlm/final.raw',
  embedding: 'rnnlm/feat_embedding.final.mat',
  wordFeatures: 'rnnlm/word_feats.txt',
  options: 'rnnlm/special_symbol_opts.conf',
};

/** A Vosk model's folder. */
export interface VoskLayout {
  root: string;
  /** The graph's folder within it. The older layout has everything at its top. */
  graph: 'graph' | '.';
}

/** Where a build publishes. */
export interface Placement {
  /** The graph's folder. */
  folder: string;
  /** The Vosk model that the graph becomes part of. One that `isWhole` is all written by this build. */
  model?: VoskLayout & { isWhole: boolean };
}

/** The files that hold a graph or a grammar, and that only work as one set. */
export function machinesOf({ graph }: VoskLayout): string[] {
  const graphs = [GRAPH_FILE, ...PAIR_FILES].map((name) => posix.join(graph, name));
  return [...graphs, RESCORING_GRAMMAR, RESCORING_NGRAMS];
}

/** Whether a model's file, by its name from the top, is one that no graph changes: in either layout, or a notice. */
export function isAcoustic(name: string): boolean {
  return /^((am|conf|ivector)\/|(final\.mdl|tree|\w+\.conf|global_cmvn\.stats|word_boundary\.int)$|(readme|licen[cs]e|copying)[^/]*$)/i.test(
    name,
  );
}

/** The layout of a folder that is taken to be a Vosk model. */
export function voskLayoutAt(root: string): VoskLayout {
  const hasGraphAtTop = [GRAPH_FILE, ...PAIR_FILES].some((name) => exists(join(root, name)));
  const isFlat = isFlatModel(root) || (hasGraphAtTop && !exists(join(root, 'graph')));
  return { root, graph: isFlat ? '.' : 'graph' };
}

/** Whether a folder is a Vosk model in the older layout. */
export function isFlatModel(root: string): boolean {
  const has = (name: string): boolean => exists(join(root, name));
  return has('final.mdl') && (has('mfcc.conf') || has('fbank.conf')) && !has('am/final.mdl');
}

/** Whether it has what lies beside `graph/` in the usual layout. */
function hasOtherFolders(root: string): boolean {
  return ['am/final.mdl', RESCORING_NGRAMS].some((name) => exists(join(root, name)));
}

/** The Vosk model whose graph is in `folder`, or is to be. */
export function voskModelAround(folder: string): VoskLayout | undefined {
  if (isZipped(folder)) return undefined;
  if (isFlatModel(folder)) return { root: folder, graph: '.' };
  for (const path of [folder, existsSync(folder) ? realpathSync(folder) : folder]) {
    const root = join(path, '..');
    if (basename(resolve(path)) === 'graph' && hasOtherFolders(root)) return { root, graph: 'graph' };
  }
  return undefined;
}

/**
 * What `out` stands for. For any target, it may be the graph's folder of a Vosk model. For the target `vosk`, whose
 * model is at `source`, it is otherwise a whole model, unless it is named `graph`.
 */
export function placementOf(out: string, source?: string): Placement {
  const host = voskModelAround(out);
  const isSource = source !== undefined && isSamePlace(out, source);
  if (host && (!source || isSource || !wasWrittenWhole(host)))
    return { folder: out, model: { ...host, isWhole: false } };
  if (!source || basename(resolve(out)) === 'graph') return { folder: out };
  const graph = isFlatModel(source) ? '.' : 'graph';
  return {
    folder: join(out, graph),
    model: { root: out, graph, isWhole: !(isSource && hasOtherFolders(out)) },
  };
}

/** A whole model in the older layout is its own graph's folder, and must not be taken for a download. */
function wasWrittenWhole({ root, graph }: VoskLayout): boolean {
  try {
    return graph === '.' && 'final.mdl' in JSON.parse(readFileSync(join(root, REPORT_FILE), 'utf8')).files;
  } catch {
    return false;
  }
}

/** The graph's folder of a model, or else `path` itself. If both hold a graph, the later build's counts. */
export function graphFolderOf(path: string): string {
  const inner = join(path, 'graph');
  if (!exists(inner) || !hasOtherFolders(path)) return path;
  const builtAt = (folder: string): number =>
    existsSync(join(folder, REPORT_FILE)) ? statSync(join(folder, REPORT_FILE)).mtimeMs : 0;
  return exists(join(path, WORDS_FILE)) && builtAt(path) >= builtAt(inner) ? path : inner;
}

function isSamePlace(a: string, b: string): boolean {
  return existsSync(a) && existsSync(b) && realpathSync(a) === realpathSync(b);
}
