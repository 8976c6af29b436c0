import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const REFERENCE = process.env.HCLG_REFERENCE ? resolve(process.env.HCLG_REFERENCE) : '';
export const SPHINX_PACKAGE = '/usr/share/pocketsphinx/model/en-us';

export const requirements = {
  openfst: {
    isMet: !spawnSync('fstinfo', ['--help']).error,
    advice: "OpenFst's commands (apt-get install libfst-tools)",
  },
  sphinx: {
    isMet: existsSync(SPHINX_PACKAGE),
    advice: 'the English Sphinx model (apt-get install pocketsphinx-en-us)',
  },
  reference: {
    isMet: REFERENCE !== '' && existsSync(join(REFERENCE, 'data')),
    advice: 'the reference models (set HCLG_REFERENCE to their folder)',
  },
  posix: { isMet: process.platform !== 'win32', advice: 'POSIX signals and a shell' },
};

/** For `describe.skipIf`. */
export const lacks = (...names) => names.some((name) => !requirements[name].isMet);

export const referenceData = (...path) => join(REFERENCE, 'data', ...path);
