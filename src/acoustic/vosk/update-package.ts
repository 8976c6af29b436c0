// A Vosk update package, the download named …-compile. It has a model's sources in `db/`, its trained networks under
// `exp/`, and a `compile-graph.sh` that builds the graph with Kaldi and SRILM.
import { basename, join, resolve } from 'node:path';
import { isFolder } from '../../io/files.js';

/** Where a package keeps what a Vosk model needs. */
export interface UpdatePackage {
  root: string;
  /** The training folder of its RNNLM, which need not exist. */
  rnnlm: string;
}

/** The folder that holds the `exp/` that a model lies under, as in a package or any Kaldi project. */
export function projectOf(model: string): string | undefined {
  for (let folder = model; resolve(folder) !== resolve(folder, '..'); folder = join(folder, '..'))
    if (basename(resolve(folder)) === 'exp') return join(folder, '..');
  return undefined;
}

/** The package that a model's folder lies in, if it does. */
export function packageOf(model: string): UpdatePackage | undefined {
  const root = projectOf(model);
  if (root === undefined || !isFolder(join(root, 'db/phone'))) return undefined;
  return { root, rnnlm: join(root, 'exp/rnnlm') };
}
