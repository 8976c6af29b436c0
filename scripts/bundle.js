// Node takes a fifth of a second to load our modules and zod's one by one, on each thread. The command and its
// threads are therefore also shipped as one file each. The library stays as tsc wrote it.
import { chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const { metafile } = await build({
  entryPoints: {
    hclg: 'dist/cli/main.js',
    'job-thread': 'dist/pipeline/job-thread.js',
    'pool-thread': 'dist/pipeline/pool-thread.js',
  },
  outdir: 'dist/bin',
  bundle: true,
  // These are loaded only on demand, or read files of their own.
  external: ['@viz-js/viz', 'iconv-lite', 'msgpackr', 'pino', 'yargs'],
  mainFields: ['module', 'main'],
  platform: 'node',
  format: 'esm',
  metafile: true,
});
chmodSync('dist/bin/hclg.js', 0o755);

const packages = new Set(
  Object.keys(metafile.inputs).flatMap((path) => /^.*node_modules\/[^/]+/.exec(path) ?? []),
);
/** @param {string} folder */
const licenceOf = (folder) =>
  readFileSync(`${folder}/${readdirSync(folder).find((name) => /^licen[cs]e/i.test(name))}`, 'utf8');
writeFileSync(
  'dist/bin/LICENSES.txt',
  [...packages].map((folder) => `${folder.split('/').at(-1)}\n\n${licenceOf(folder)}`).join('\n\n'),
);
