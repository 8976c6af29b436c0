// Finds the files of a whole Vosk model that no graph changes: the network, its settings, and the i-vector extractor.
import { basename, join, posix, resolve } from 'pathe';
import { exists, type Files, isFolder } from '../../io/files.js';
import type { InputFile } from '../../io/input-file.js';
import { type Inputs, readFileWith } from '../../io/inputs.js';
import { readText } from '../../io/lines.js';
import { splitWords } from '../../support/text.js';
import { isAcoustic, isFlatModel } from './layout.js';

/** Maps each name, relative to a Vosk model's top folder, to the path of a file to copy or to the lines of one to write. */
export type ModelFiles = Record<string, string | string[]>;

const EXTRACTOR_FILES = [
  'final.ie',
  'final.dubm',
  'final.mat',
  'global_cmvn.stats',
  'online_cmvn.conf',
  'splice.conf',
];

/** Collects the files from a download, an update package or a Kaldi project. Warns of any that Vosk will miss in `out`. */
export async function acousticFiles(path: string, out: string, inputs: Inputs): Promise<ModelFiles> {
  const { files } = inputs;
  const isDownload = exists(files, join(path, 'am/final.mdl')) || isFlatModel(files, path);
  const found = isDownload ? filesOfDownload(files, path) : await filesOfProject(files, path);
  const conf = 'final.mdl' in found ? '' : 'conf/';
  const network = found['final.mdl'] ?? found['am/final.mdl'];
  const needsExtractor = typeof network === 'string' && (await readFileWith(files, network, takesIvectors));
  const missing = [
    ...(network ? [] : ['am/final.mdl']),
    ...(conf ? ['conf/model.conf'] : []),
    ...(`${conf}fbank.conf` in found ? [] : [`${conf}mfcc.conf`]),
    ...(needsExtractor ? EXTRACTOR_FILES.map((name) => `ivector/${name}`) : []),
  ].filter((name) => !(name in found) && !exists(files, join(out, name)));
  if (missing.length > 0)
    inputs.warnings.push({
      file: path,
      cause: `Vosk cannot load the new model without ${missing.join(', ')}, which this one lacks`,
      remedy: "Copy them from the model's download, or build into that download's graph folder",
    });
  return found;
}

function filesOfDownload(files: Files, root: string): ModelFiles {
  const isWanted = (name: string): boolean => isAcoustic(name) || isAcoustic(`${name}/`);
  const filesAt = (name: string): string[] =>
    isFolder(files, join(root, name))
      ? files.namesIn(join(root, name)).flatMap((inner) => filesAt(posix.join(name, inner)))
      : [name];
  const names = files.namesIn(root).filter(isWanted).flatMap(filesAt);
  const isOwn = (name: string): boolean => exists(files, join(root, name)) && !/\.set-aside\b/.test(name);
  return Object.fromEntries(names.filter(isOwn).map((name) => [name, join(root, name)]));
}

async function filesOfProject(files: Files, model: string): Promise<ModelFiles> {
  const found: ModelFiles = {};
  const take = (name: string, ...paths: string[]): void => {
    const path = paths.find((one) => exists(files, one));
    if (path) found[name] = path;
  };
  for (const name of ['final.mdl', 'tree']) take(`am/${name}`, join(model, name));
  const root = projectOf(model) ?? model;
  const confs = [join(model, 'conf'), join(root, 'conf')];
  const inConfs = (...names: string[]): string[] =>
    confs.flatMap((conf) => names.map((name) => join(conf, name)));
  take('conf/model.conf', ...inConfs('model.conf'));
  // A project that has both trains its networks on the features of higher resolution.
  take('conf/mfcc.conf', ...inConfs('mfcc_hires.conf', 'mfcc.conf'));
  const extractor = [
    join(model, 'ivector_extractor'),
    join(model, '../extractor'),
    ...['ivector', 'exp/extractor', 'exp/nnet3/extractor'].map((name) => join(root, name)),
  ].find((folder) => exists(files, join(folder, 'final.ie')));
  if (extractor === undefined) return found;
  for (const name of EXTRACTOR_FILES) take(`ivector/${name}`, join(extractor, name), ...inConfs(name));
  // Training keeps these options on one line, and Vosk reads one from each.
  const spliceOptions = join(extractor, 'splice_opts');
  if (exists(files, spliceOptions))
    found['ivector/splice.conf'] = splitWords(await readFileWith(files, spliceOptions, readText));
  return found;
}

/** A network lists its inputs as text, even in a binary file, and before its weights. */
async function takesIvectors(file: InputFile): Promise<boolean> {
  let text = '';
  for await (const chunk of file.chunks()) {
    text = text.slice(-100) + chunk.toString('latin1');
    if (text.includes('input-node name=ivector')) return true;
    if (text.includes('<NumComponents>')) return false;
  }
  return false;
}

/** The folder that holds the `exp/` that a model lies under, as in a package or any Kaldi project. */
function projectOf(model: string): string | undefined {
  for (let folder = model; resolve(folder) !== resolve(folder, '..'); folder = join(folder, '..'))
    if (basename(resolve(folder)) === 'exp') return join(folder, '..');
  return undefined;
}

/**
 * The Vosk update package that a model's folder lies in, if any, and where its RNNLM would be. A package is the download
 * named …-compile. It has sources in `db/`, trained networks under `exp/`, and a script that builds the graph with Kaldi.
 */
export function packageOf(files: Files, model: string): { root: string; rnnlm: string } | undefined {
  const root = projectOf(model);
  if (root === undefined || !isFolder(files, join(root, 'db/phone'))) return undefined;
  return { root, rnnlm: join(root, 'exp/rnnlm') };
}
