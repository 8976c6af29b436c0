import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { runJob } from '../../dist/pipeline/run-job.js';
import { SymbolTable } from '../../src/fst/symbol-table.js';
import { SHARED_FROM_BYTES } from '../../src/grammar/grammar-file.js';
import { encodeNative } from '../../src/io/native.js';
import { encodeOpenFst } from '../../src/io/openfst/write-binary.js';
import { WORKER_FROM_BYTES } from '../../src/io/read-tasks.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { loadRecipe } from '../../src/pipeline/load-recipe.js';
import { bytesOf, failureOf, folderWith, inProject } from '../helpers/files.js';
import { demoFiles, graphBytes } from '../helpers/graphs.js';
import { machine } from '../helpers/machines.js';
import { sphinxTrie } from '../helpers/sphinx-trie.js';
import { arpaText } from '../helpers/system-files.js';

// A file's size decides which thread reads it. Each file here is a small one, padded to just either side of a threshold.

/** The built code, since a worker cannot load TypeScript. */
async function graphOf(files, threads, cache) {
  const [path, out] = [join(folderWith(files), 'recipe.json'), folderWith()];
  const job = {
    source: { recipe: await loadRecipe(path), path },
    destination: { staging: out, folder: out },
  };
  const { warnings } = await runJob({ ...job, maxMemory: Infinity, threads, cache }, () => {});
  expect(warnings).toEqual([]);
  return graphBytes(out).toString('base64');
}

/** The two files of `make(padding)` that lie within 1% below and above a size. */
function around(threshold, make) {
  const files = [0.995, 1.005].map((share) => make(Math.round(share * threshold) - make(0).length));
  expect(files.map(({ length }) => Math.floor((100 * length) / threshold))).toEqual([99, 100]);
  return files;
}

/** The padding goes after the first line, so that a reader which stopped early would lose something. */
const text = (content) => (padding) =>
  content.replace('\n', `\n${'\n'.padEnd(padding, `${' '.repeat(999)}\n`)}\n`);
const gzipped = (make) => (padding) => gzipSync(make(padding), { level: 0 });

const fst = machine([[0, 1, 1, 1], [1, 2, 2, 2, 0.5], [1, 2, 3, 3, 1.5], [2]]);
/** The padding is symbols that no arc uses. */
const binary = (encode) => (padding) => {
  const unused = Array.from({ length: 100 }, (_, i) => `w${i}`.padEnd(4 + padding / 100, 'x'));
  return bytesOf(encode({ fst, outputSymbols: SymbolTable.of(['go', 'left', 'right', ...unused]) }));
};

const bigram = {
  order: 2,
  ngrams: new Map(
    Object.entries({ '<s>': -99, '</s>': -0.5, go: -0.6, left: -0.7, '<s> go': -0.1, 'go left': -0.2 }).map(
      ([ngram, logProb]) => [ngram, { logProb, logBackoff: ngram.includes(' ') ? 0 : -0.25 }],
    ),
  ),
};
const BITS_PER_BIGRAM = 19;

const NGRAMS = {
  'an ARPA file': [text(arpaText(bigram))],
  'a gzipped ARPA file': [gzipped(text(arpaText(bigram)))],
  'a Sphinx trie': [(padding) => sphinxTrie(bigram, Math.round((8 * padding) / BITS_PER_BIGRAM))],
};
const OTHERS = {
  JSGF: [text('#JSGF V1.0;\ngrammar ways;\npublic <s> = go (/3/ left | /1/ right);\n')],
  'a phrase list': [text('go left\t3\ngo right\n')],
  'a gzipped phrase list': [gzipped(text('go left\t3\ngo right\n'))],
  'a text FST': [text('0 1 go\n1 2 left 0.5\n1 2 right 1.5\n2\n')],
  'a text FST of numbers': [text('0 1 1 1\n1 2 2 2 0.5\n1 2 3 3 1.5\n2\n'), { symbols: 'table' }],
  'a vector FST': [binary((labelled) => encodeOpenFst(labelled, 'vector'))],
  'a const FST': [binary((labelled) => encodeOpenFst(labelled, 'const'))],
  'a native FST': [binary((labelled) => encodeNative({ ...labelled, provenance: {} }, DISK.codecs))],
};

const table = '<eps> 0\ngo 1\nleft 2\nright 3\n';
const asGrammar = (large, keys) => ({ ...demoFiles({ grammar: { path: 'large', ...keys } }), large, table });
const asSlot = (large, keys) => ({
  ...asGrammar(large, { path: 'main', slots: { $way: { path: 'large', ...keys } } }),
  main: 'turn $way\n',
});

describe.each([WORKER_FROM_BYTES, SHARED_FROM_BYTES])('on both sides of %i bytes', (threshold) => {
  const expectSameGraph = async (filesOf, [make, keys]) => {
    const expected = await graphOf(filesOf(make(0), keys), 1);
    for (const content of around(threshold, make))
      expect((await graphOf(filesOf(content, keys), 2)) === expected, `${content.length} bytes`).toBe(true);
  };

  it.each(Object.entries({ ...NGRAMS, ...OTHERS }))('%s gives one graph', (_, format) =>
    expectSameGraph(asGrammar, format),
  );

  it.each(Object.entries(OTHERS))('%s in a slot gives one graph', (_, format) =>
    expectSameGraph(asSlot, format),
  );

  it.each(Object.entries(NGRAMS))('%s in a slot is refused', async (_, [make]) => {
    for (const content of around(threshold, make))
      expect(await failureOf(graphOf(asSlot(content), 2))).toMatchObject({
        name: 'InputError',
        message: expect.stringContaining('n-gram'),
      });
  });

  it.each([
    ['the grammar', asGrammar],
    ['a slot', asSlot],
  ])('a fault in %s is told with its line', async (_, filesOf) => {
    for (const content of around(threshold, text('go left\ngo right\t-1\n')))
      expect(await failureOf(graphOf(filesOf(content), 2))).toMatchObject({
        name: 'InputError',
        problems: [{ line: content.split('\n').length - 1, cause: expect.stringContaining('"-1"') }],
      });
  });
});

describe('a Kaldi tree', () => {
  const demo = (name) => readFileSync(inProject('data/demo/kaldi', name), 'utf8');
  const tree = text(demo('tree'));
  const filesOf = (content) => ({
    ...demoFiles({ model: { format: 'kaldi', path: 'am' }, output: { target: 'kaldi' } }),
    'am/final.mdl': demo('final.mdl'),
    'am/phones.txt': demo('phones.txt'),
    'am/tree': content,
  });

  it.each([
    ['is cached', 200_000],
    ['goes to a worker', WORKER_FROM_BYTES],
    ['gets a large buffer', 2 ** 21],
    ['outgrows that buffer', 2 ** 25],
  ])('gives one graph on both sides of the size at which it %s', async (_, threshold) => {
    const expected = await graphOf(filesOf(tree(0)), 1);
    for (const content of around(threshold, tree)) {
      const cache = { folder: folderWith() };
      for (const run of ['first', 'second'])
        expect((await graphOf(filesOf(content), 2, cache)) === expected, run).toBe(true);
    }
  });
});
