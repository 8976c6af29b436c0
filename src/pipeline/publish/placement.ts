// What a build's `--out` stands for: a graph's folder, part of a Vosk model, or a whole one.
import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { isFlatModel, type Placement, RESCORING_NGRAMS, type VoskLayout } from '../../acoustic/index.js';
import { REPORT_FILE, WORDS_FILE } from '../../io/file-names.js';
import { exists } from '../../io/files.js';
import { DISK } from '../disk/disk.js';
import { isZipped } from '../disk/places.js';
import { lastBuildIn } from './contents.js';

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
 * model is at `source`, it may also be such a model itself. Otherwise it is a new whole model, unless it is named `graph`.
 */
export function placementOf(out: string, source?: string): Placement {
  const around = voskModelAround(out);
  if (!source || around?.graph === 'graph')
    return { folder: out, model: around && { ...around, isWhole: false } };
  const there = around ?? (hasOtherFolders(out) ? ({ root: out, graph: 'graph' } as const) : undefined);
  if (there && (isSamePlace(out, source) || !wasWrittenWhole(there)))
    return { folder: join(out, there.graph), model: { ...there, isWhole: false } };
  if (basename(resolve(out)) === 'graph') return { folder: out };
  const graph = isFlatModel(DISK, source) ? '.' : 'graph';
  return { folder: join(out, graph), model: { root: out, graph, isWhole: true } };
}

/** A model that is all the last build's is replaced. Any other is a download, and is only updated. */
function wasWrittenWhole({ root, graph }: VoskLayout): boolean {
  return [...(lastBuildIn(root, graph)?.written.keys() ?? [])].some((name) => name.endsWith('final.mdl'));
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
