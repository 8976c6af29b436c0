// Node takes a fifth of a second to load our modules and zod's one by one, on each thread. The command and its
// threads are therefore also shipped as one file each. The library stays as tsc wrote it.
import { chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
import { build } from 'esbuild';

// These are loaded only on demand, or read files of their own.
const EXTERNAL = [
  '@viz-js/viz',
  '@xmldom/xmldom',
  'csv-parse',
  'iconv-lite',
  'msgpackr',
  'pino',
  'protobufjs',
  'yaml',
  'yargs',
];

const NAMES_FROM = /^(import|export) \{([^}]*)\} from '(\.[^']*)';$/gm;

/** @param {string} list */
const namesIn = (list) => list.split(',').flatMap((name) => name.trim() || []);

/**
 * Imports each name from the module that declares it. Through a subject's entry file a thread would start all the
 * subject's modules, which costs every build 30 ms and 5 MB.
 * @type {import('esbuild').Plugin}
 */
const PAST_ENTRY_FILES = {
  name: 'past-entry-files',
  setup({ onLoad }) {
    onLoad({ filter: /\.js$/ }, ({ path }) => {
      if (!path.startsWith(resolve('dist'))) return undefined;
      const contents = readFileSync(path, 'utf8').replace(NAMES_FROM, (line, keyword, list, from) => {
        if (!from.endsWith('/index.js')) return line;
        const passedOn = [...readFileSync(resolve(dirname(path), from), 'utf8').matchAll(NAMES_FROM)];
        const statements = namesIn(list).map((name) => {
          const home = passedOn.find((found) => namesIn(found[2]).includes(name))?.[3] ?? './index.js';
          return `${keyword} { ${name} } from '${dirname(from)}${home.slice(1)}';`;
        });
        return statements.join(' ');
      });
      return { contents };
    });
  },
};

/**
 * CommonJS spares each thread the start of Node's loader of ES modules.
 * @satisfies {import('esbuild').BuildOptions}
 */
const AS_COMMON_JS = {
  bundle: true,
  mainFields: ['module', 'main'],
  platform: 'node',
  format: 'cjs',
  banner: { js: `'use strict';\nconst bundleUrl = require('node:url').pathToFileURL(__filename).href;` },
  define: { 'import.meta.url': 'bundleUrl' },
  // Comments and indentation are a third of the text, and every thread would scan them. Names stay, for stack traces.
  minifyWhitespace: true,
  lineLimit: 160,
  metafile: true,
  plugins: [PAST_ENTRY_FILES],
};

/**
 * @param {Record<string, string>} entryPoints
 * @param {string[]} external
 */
const bundle = (entryPoints, external) =>
  build({ ...AS_COMMON_JS, entryPoints, outdir: 'dist/bin', external: [...external, './packed-threads.js'] });

const results = await Promise.all([
  bundle({ hclg: 'dist/cli/main.js' }, EXTERNAL),
  // The threads need zod only for a file in our own format, and it would be half of what they have to parse.
  bundle({ 'job-thread': 'dist/pipeline/job-thread.js', 'pool-thread': 'dist/pipeline/pool-thread.js' }, [
    ...EXTERNAL,
    'zod',
  ]),
]);

// A program that bundles the library leaves our files behind, so it gets the threads' code as a string.
const packed = await build({
  ...AS_COMMON_JS,
  stdin: {
    contents: `entryPoint === 'job-thread' ? require('./job-thread.js') : require('./pool-thread.js');`,
    resolveDir: 'dist/pipeline',
  },
  external: ['msgpackr-extract'],
  write: false,
});
writeFileSync(
  'dist/pipeline/threads/packed-threads.js',
  `export const PACKED_THREADS = ${JSON.stringify(packed.outputFiles[0].text)};\n`,
);
await build({
  entryPoints: ['dist/io/jsonc.js'],
  outfile: 'dist/io/jsonc.js',
  allowOverwrite: true,
  bundle: true,
  mainFields: ['module'],
  platform: 'node',
  format: 'esm',
});
// An ES module has no `require`, so each of Node's modules that yauzl requires becomes an import.
await build({
  entryPoints: ['dist/pipeline/disk/yauzl.js'],
  outfile: 'dist/pipeline/disk/yauzl.js',
  allowOverwrite: true,
  bundle: true,
  platform: 'node',
  format: 'esm',
  plugins: [
    {
      name: 'import-builtins',
      setup({ onResolve, onLoad }) {
        onResolve({ filter: /^\w+$/ }, ({ path }) =>
          isBuiltin(path) ? { path, namespace: 'builtin' } : null,
        );
        onLoad({ filter: /^/, namespace: 'builtin' }, ({ path }) => ({
          contents: `export * from 'node:${path}';`,
        }));
      },
    },
  ],
});

writeFileSync('dist/bin/package.json', '{ "type": "commonjs" }\n');
chmodSync('dist/bin/hclg.js', 0o755);

const packages = new Set(
  [...results, packed]
    .flatMap(({ metafile }) => Object.keys(metafile.inputs))
    .flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []),
);
/** @param {string} folder */
const licenceOf = (folder) =>
  readFileSync(`${folder}/${readdirSync(folder).find((name) => /^licen[cs]e/i.test(name))}`, 'utf8');
writeFileSync(
  'dist/bin/LICENSES.txt',
  [...packages, 'node_modules/cldr-rbnf']
    .map((folder) => `${folder.split('/').at(-1)}\n\n${licenceOf(folder)}`)
    .join('\n\n'),
);
