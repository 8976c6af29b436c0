// Finds the files of a whole Vosk model that no graph changes: the network, its settings, and the i-vector extractor.
import { join, posix } from 'node:path';
import { isFolder } from '../../io/files.js';
import type { InputFile } from '../../io/input-file.js';
import { type Inputs, readFileWith } from '../../io/inputs.js';
import { readText } from '../../io/lines.js';
import { exists, namesIn } from '../../pipeline/disk/disk.js';
import { splitWords } from '../../support/text.js';
import { isAcoustic, isFlatModel } from './layout.js';
import { projectOf } from './update-package.js';

/** By their names from a Vosk model's top: the path of a file to copy, or the lines of one to write. */
export type ModelFiles = Record<string, string | string[]>;

const EXTRACTOR_FILES = [
  'final.ie',
  'final.dubm',
  'final.mat',
  'global_cmvn.stats',
  'online_cmvn.conf',
  'splice.conf',
];

/** Those of a download, or those that an update package or a Kaldi project has. A warning names what Vosk will miss. */
export async function acousticFiles(path: string, inputs: Inputs): Promise<ModelFiles> {
  const isDownload = exists(join(path, 'am/final.mdl')) || isFlatModel(path);
  const files = isDownload ? filesOfDownload(path) : await filesOfProject(path);
  const conf = 'final.mdl' in files ? '' : 'conf/';
  const network = files['final.mdl'] ?? files['am/final.mdl'];
  const needsExtractor = typeof network === 'string' && (await readFileWith(network, takesIvectors));
  const missing = [
    ...(network ? [] : ['am/final.mdl']),
    ...(conf ? ['conf/model.conf'] : []),
    ...(`${conf}fbank.conf` in files ? [] : [`${conf}mfcc.conf`]),
    ...(needsExtractor ? EXTRACTOR_FILES.map((name) => `ivector/${name}`) : []),
  ].filter((name) => !(name in files));
  if (missing.length > 0)
    inputs.warnings.push({
      file: path,
      cause: `Vosk cannot load the new model without ${missing.join(', ')}, which this one lacks`,
      remedy: "Copy them from the model's download, or build into that download's graph folder",
    });
  return files;
}

function filesOfDownload(root: string): ModelFiles {
  const isWanted = (name: string): boolean => isAcoustic(name) || isAcoustic(`${name}/`);
  const filesAt = (name: string): string[] =>
    isFolder(join(root, name))
      ? namesIn(join(root, name)).flatMap((inner) => filesAt(posix.join(name, inner)))
      : [name];
  const names = namesIn(root).filter(isWanted).flatMap(filesAt);
  const isOwn = (name: string): boolean => exists(join(root, name)) && !/\.set-aside\b/.test(name);
  return Object.fromEntries(names.filter(isOwn).map((name) => [name, join(root, name)]));
}

async function filesOfProject(model: string): Promise<ModelFiles> {
  const files: ModelFiles = {};
  const take = (name: string, ...paths: string[]): void => {
    const path = paths.find(exists);
    if (path) files[name] = path;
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
  ].find((folder) => exists(join(folder, 'final.ie')));
  if (extractor === undefined) return files;
  for (const name of EXTRACTOR_FILES) take(`ivector/${name}`, join(extractor, name), ...inConfs(name));
  // Training keeps these options on one line, and Vosk reads one from each.
  const spliceOptions = join(extractor, 'splice_opts');
  if (exists(spliceOptions))
    files['ivector/splice.conf'] = splitWords(await readFileWith(spliceOptions, readText));
  return files;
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
