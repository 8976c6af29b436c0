// Node takes a fifth of a second to load our modules and zod's one by one, on each thread. The command and its
// threads are therefore also shipped as one file each. The library stays as tsc wrote it.
import { chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

// These are loaded only on demand, or read files of their own.
const EXTERNAL = ['@viz-js/viz', 'iconv-lite', 'msgpackr', 'pino', 'yargs'];

/**
 * The bundles are CommonJS, which spares each thread the start of Node's loader of ES modules.
 * @param {Record<string, string>} entryPoints
 * @param {string[]} external
 */
const bundle = (entryPoints, external) =>
  build({
    entryPoints,
    outdir: 'dist/bin',
    bundle: true,
    external,
    mainFields: ['module', 'main'],
    platform: 'node',
    format: 'cjs',
    banner: { js: `'use strict';\nconst bundleUrl = require('node:url').pathToFileURL(__filename).href;` },
    define: { 'import.meta.url': 'bundleUrl' },
    metafile: true,
  });

const results = await Promise.all([
  bundle({ hclg: 'dist/cli/main.js' }, EXTERNAL),
  // The threads need zod only for a file in our own format, and it would be half of what they have to parse.
  bundle({ 'job-thread': 'dist/pipeline/job-thread.js', 'pool-thread': 'dist/pipeline/pool-thread.js' }, [
    ...EXTERNAL,
    'zod',
  ]),
]);
writeFileSync('dist/bin/package.json', '{ "type": "commonjs" }\n');
chmodSync('dist/bin/hclg.js', 0o755);

const packages = new Set(
  results
    .flatMap(({ metafile }) => Object.keys(metafile.inputs))
    .flatMap((path) => /^.*node_modules\/[^/]+/.exec(path) ?? []),
);
/** @param {string} folder */
const licenceOf = (folder) =>
  readFileSync(`${folder}/${readdirSync(folder).find((name) => /^licen[cs]e/i.test(name))}`, 'utf8');
writeFileSync(
  'dist/bin/LICENSES.txt',
  [...packages].map((folder) => `${folder.split('/').at(-1)}\n\n${licenceOf(folder)}`).join('\n\n'),
);
