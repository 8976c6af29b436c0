import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { inProject } from './files.js';

export const REFERENCE = process.env.HCLG_REFERENCE ? resolve(process.env.HCLG_REFERENCE) : '';
/** Its OpenFst has the same command names as Debian's, so it stays off the PATH. */
export const KALDI = process.env.HCLG_KALDI ? resolve(process.env.HCLG_KALDI) : '';
export const SPHINX_PACKAGE = '/usr/share/pocketsphinx/model/en-us';
const PROMPTS_TEXT = '/usr/share/doc/asterisk-core-sounds-en/core-sounds-en.txt.gz';
const PROMPTS_SOUNDS = '/usr/share/asterisk/sounds/en_US_f_Allison/activated.g722';

export const VOSK_LIBRARY = inProject('test/decoders/node_modules/vosk/lib/linux-x86_64/libvosk.so');
const plugins = spawnSync('dpkg', ['-L', 'libfst22-plugins-base'], { encoding: 'utf8' }).stdout ?? '';
export const OPENFST_PLUGINS = /^(.*)\/olabel_lookahead-fst\.so$/m.exec(plugins)?.[1];

export const requirements = {
  plugins: {
    isMet: OPENFST_PLUGINS !== undefined,
    advice: "OpenFst's look-ahead type (apt-get install libfst22-plugins-base)",
  },
  decoders: {
    isMet: process.platform === 'linux' && process.arch === 'x64' && existsSync(VOSK_LIBRARY),
    advice: 'Vosk and sherpa-onnx, on x64 Linux (npm ci --prefix test/decoders)',
  },
  openfst: {
    isMet: !spawnSync('fstinfo', ['--help']).error,
    advice: "OpenFst's commands (apt-get install libfst-tools)",
  },
  sentencepiece: {
    isMet: !spawnSync('spm_encode', ['--help']).error,
    advice: "SentencePiece's commands (apt-get install sentencepiece)",
  },
  foma: { isMet: !spawnSync('foma', ['-v']).error, advice: 'foma (apt-get install foma)' },
  chromium: {
    isMet: !spawnSync('chromium', ['--version']).error,
    advice: 'Chromium on the PATH (apt-get install chromium)',
  },
  sphinx: {
    isMet: existsSync(SPHINX_PACKAGE),
    advice: 'the English Sphinx model (apt-get install pocketsphinx-en-us)',
  },
  reference: {
    isMet: REFERENCE !== '' && existsSync(join(REFERENCE, 'data')),
    advice: 'the reference models (set HCLG_REFERENCE to their folder)',
  },
  kaldi: {
    isMet: KALDI !== '' && existsSync(join(KALDI, 'bin/arpa2fst')),
    advice: "Kaldi's programs (set HCLG_KALDI to an environment with conda-forge's kaldi)",
  },
  prompts: {
    isMet: existsSync(PROMPTS_TEXT) && existsSync(PROMPTS_SOUNDS) && !spawnSync('ffmpeg', ['-version']).error,
    advice: 'recorded speech (apt-get install asterisk-core-sounds-en asterisk-core-sounds-en-g722 ffmpeg)',
  },
  posix: { isMet: process.platform !== 'win32', advice: 'POSIX signals and a shell' },
};

/** For `describe.skipIf`. A quick run lacks everything. */
export const lacks = (...names) => names.some((name) => process.env.HCLG_QUICK || !requirements[name].isMet);

export const referenceData = (...path) => join(REFERENCE, 'data', ...path);
