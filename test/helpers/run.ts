import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { readFst } from '../../src/io/fst-files.js';
import { readFileWith } from '../../src/io/inputs.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { loadRecipe } from '../../src/pipeline/load-recipe.js';
import { runJob } from '../../src/pipeline/run-job.js';
import { folderWith, inProject } from './files.js';
import { KALDI, REFERENCE } from './requirements.js';

export const CLI = inProject('dist/bin/hclg.js');

/** Runs the built command. */
export const hclg = (args, options = {}) =>
  spawnSync(process.execPath, [CLI, ...args], { encoding: 'utf8', maxBuffer: 1 << 28, ...options });

/** Runs a pipeline of other people's commands, and fails if any of them does. */
export const shell = (script, cwd) =>
  execFileSync('bash', ['-euo', 'pipefail', '-c', script], {
    cwd,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    stdio: 'pipe',
  });

/** The same, with Kaldi's programs and its own OpenFst first on the PATH. */
export const kaldiShell = (script, cwd) => shell(`PATH="${KALDI}/bin:$PATH"\n${script}`, cwd);

export const fstinfo = (path) =>
  Object.fromEntries(
    shell(`fstinfo "${path}"`)
      .trim()
      .split('\n')
      .map((line) => line.split(/ {2,}/)),
  );

export const compareGraphs = (a, b, paths) =>
  spawnSync(process.execPath, [join(REFERENCE, 'tools/compare-graphs'), a, b, String(paths)], {
    encoding: 'utf8',
  });

export const loadFst = async (path) => (await readFileWith(DISK, path, readFst)).fst;

/** Runs a job in this process, straight into a new folder. */
export async function runHere(source, options = {}) {
  const out = folderWith();
  const job = {
    source,
    destination: { staging: out, folder: out },
    strict: false,
    maxMemory: Infinity,
    threads: 1,
  };
  return { out, report: await runJob({ ...job, ...options }, () => {}) };
}

/** Builds the `recipe.json` among `files`. */
export async function buildFiles(files, options) {
  const folder = folderWith(files);
  const path = join(folder, 'recipe.json');
  return { folder, ...(await runHere({ recipe: await loadRecipe(path), path }, options)) };
}
