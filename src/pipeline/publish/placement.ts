// What a build's `--out` stands for: a graph's folder, part of a Vosk model, or a whole one.
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import {
  isFlatModel,
  type Placement,
  RESCORING_NGRAMS,
  type VoskLayout,
} from '../../acoustic/vosk/layout.js';
import { REPORT_FILE, WORDS_FILE } from '../../io/file-names.js';
import { exists } from '../../io/files.js';
import { DISK } from '../disk/disk.js';
import { isZipped } from '../disk/places.js';

/** The Vosk model whose graph is in `folder`, or is to be. */
export function voskModelAround(folder: string): VoskLayout | undefined {
  if (isZipped(folder)) return undefined;
  if (isFlatModel(DISK, folder)) return { root: folder, graph: '.' };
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
  const graph = isFlatModel(DISK, source) ? '.' : 'graph';
  return {
    folder: join(out, graph),
    model: { root: out, graph, isWhole: !(isSource && hasOtherFolders(out)) },
  };
}

/** A whole model in the older layout is its own graph's folder, and must not be taken for a download. */
export function wasWrittenWhole({ root, graph }: VoskLayout): boolean {
  try {
    return graph === '.' && 'final.mdl' in JSON.parse(readFileSync(join(root, REPORT_FILE), 'utf8')).files;
  } catch {
    return false;
  }
}

/** The graph's folder of a model, or else `path` itself. If both hold a graph, the later build's counts. */
export function graphFolderOf(path: string): string {
  const inner = join(path, 'graph');
  if (!exists(DISK, inner) || !hasOtherFolders(path)) return path;
  const builtAt = (folder: string): number =>
    existsSync(join(folder, REPORT_FILE)) ? statSync(join(folder, REPORT_FILE)).mtimeMs : 0;
  return exists(DISK, join(path, WORDS_FILE)) && builtAt(path) >= builtAt(inner) ? path : inner;
}

export function isSamePlace(a: string, b: string): boolean {
  return existsSync(a) && existsSync(b) && realpathSync(a) === realpathSync(b);
}

/** Whether it has what lies beside `graph/` in the usual layout. */
export function hasOtherFolders(root: string): boolean {
  return ['am/final.mdl', RESCORING_NGRAMS].some((name) => exists(DISK, join(root, name)));
}
