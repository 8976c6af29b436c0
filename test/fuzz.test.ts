// Damages each kind of input at random, and runs all that would use it. HCLG_FUZZ_ROUNDS makes the run longer.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { baselineSchema } from '../src/check/baseline.js';
import { FolderDecoder } from '../src/decode/folder-decoder.js';
import { scoreSentence } from '../src/decode/score-sentence.js';
import { readScores } from '../src/decode/scores/read-scores.js';
import { readTranscript } from '../src/decode/transcript.js';
import { summarize } from '../src/fst/ops/summarize.js';
import { readFst } from '../src/io/fst-files.js';
import { readFileWith } from '../src/io/inputs.js';
import { readJson } from '../src/io/json.js';
import { DISK } from '../src/pipeline/disk/disk.js';
import { loadRecipe } from '../src/pipeline/load-recipe.js';
import { openFolder } from '../src/pipeline/open-folder.js';
import { HclgError } from '../src/support/errors.js';
import { folderWith, inProject } from './helpers/files.js';
import { demoFiles } from './helpers/graphs.js';
import { kaldiFiles } from './helpers/kaldi-files.js';
import { langFiles } from './helpers/lang-files.js';
import { Random, seeds } from './helpers/random.js';
import { buildFiles, runHere } from './helpers/run.js';
import { binaryMdef, scoreDump, textMdef, transitionMatrices } from './helpers/sphinx-files.js';
import { closedUnderSuffixes, sphinxTrie } from './helpers/sphinx-trie.js';
import { randomSystem } from './helpers/systems.js';

const ROUNDS = Number(process.env.HCLG_FUZZ_ROUNDS ?? 60);
const MAX_NEW_BYTES = 400e6;
const TOKENS = [
  '0',
  '-1',
  '2147483647',
  '99999999999',
  '1e400',
  '1e-400',
  'nan',
  '-inf',
  '#0',
  '<eps>',
  '</s>',
  '<s>',
  '__proto__',
  '\\end\\',
  '*',
  ']',
  '"',
];
const INTEGERS = [0, 1, -1, 255, 2 ** 16, 2 ** 24, 2 ** 31 - 1, -(2 ** 31), 0x7f800000, 0x7fc00000];

function damage(bytes, random) {
  // Headers and trailers are where the counts are.
  const near = random.pick([64, 1024, bytes.length]);
  const offset = random.int(0, Math.max(Math.min(near, bytes.length) - 1, 0));
  const at = random.chance(0.7) ? offset : Math.max(bytes.length - 1 - offset, 0);
  const splice = (length, ...parts) =>
    Buffer.concat([bytes.subarray(0, at), ...parts, bytes.subarray(at + length)]);
  const changeOne = (separator, change) => {
    const parts = bytes.toString('latin1').split(separator);
    const index = random.int(0, parts.length - 1);
    return Buffer.from(parts.with(index, change(parts)).join(''), 'latin1');
  };
  return random.pick([
    () => splice(bytes.length),
    () => splice(random.int(1, 9)),
    () => splice(1, Buffer.of(bytes[at] ^ (1 << random.int(0, 7)))),
    () => splice(4, Buffer.from(Int32Array.of(random.pick(INTEGERS)).buffer)),
    () => splice(0, bytes.subarray(at, at + random.int(1, 40))),
    () => changeOne(/(?<=\s)/, () => `${random.pick(TOKENS)} `),
    () => changeOne(/(?<=\s)/, (parts) => random.pick(parts)),
    () => changeOne(/(?<=\n)/, (parts) => random.pick([...parts, ''])),
  ])();
}

const build = async (folder) =>
  rmSync((await runHere({ recipe: await loadRecipe(join(folder, 'recipe.json')) })).out, { recursive: true });
const mkgraph = async (folder) =>
  rmSync(
    (
      await runHere({
        lang: join(folder, 'lang'),
        model: join(folder, 'model'),
        selfLoopScale: 1,
        transitionScale: 1,
        removeOov: true,
      })
    ).out,
    { recursive: true },
  );
const reading = (reader) => (folder, name) => readFileWith(DISK, join(folder, name), reader);
const filesIn = (folder, names = readdirSync(folder)) =>
  Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name))]));

async function useGraph(path) {
  const folder = await openFolder(path);
  await scoreSentence(folder, ['go', 'right']);
  const decode = (await FolderDecoder.open(folder)).searchWith({ acousticScale: 1, beam: 9, maxActive: 99 });
  decode({ id: '', numFrames: 3, numPdfs: 60, logLikelihoods: new Float32Array(180) }, '');
}

const systems = seeds(60)
  .map((seed) => randomSystem(seed))
  .filter(({ model }) => !model.hasPositions && model.left + model.right === 1);
const bySilence = systems.find(({ dictionary }) => dictionary[0].silence);
const plain = systems.find(({ dictionary, grammar }) => !dictionary[0].silence && grammar.order === 3);
const sphinx = {
  transition_matrices: transitionMatrices(false),
  noisedict: '<sil> SIL\n[NOISE] +NSN+\n',
  lm: sphinxTrie(closedUnderSuffixes(plain.grammar)),
  dict: 'w0 A B\nw1 B\nw1(2) B A A\n',
  'recipe.json': {
    grammar: { path: 'lm', maxLostMass: 1 },
    lexicon: { path: 'dict', silence: { phone: 'SIL' } },
    model: { format: 'sphinx', path: '.' },
  },
};
const { out: built } = await buildFiles(demoFiles({ output: { copies: ['native'] } }));
const { 'HCLG.hclg': native, ...graphFiles } = filesIn(built);

const demoData = (...names) => filesIn(inProject('data/demo'), names);
const ctc = (grammar, files) => ({
  ...demoData('tokens.txt'),
  ...files,
  'recipe.json': {
    grammar: { maxLostMass: 1, ...grammar },
    model: { format: 'ctc', path: 'tokens.txt' },
    output: { target: 'k2' },
  },
});
const rules = ctc(
  { path: 'commands.gram', slots: { $CONTACT: { path: 'contacts.txt' } } },
  demoData('commands.gram', 'contacts.txt'),
);
const edited = ctc(
  { path: 'commands.arpa', prune: { ngrams: 70 }, add: [{ words: 'go on', probability: 0.1 }] },
  demoData('commands.arpa'),
);
const { out: pair } = await buildFiles(kaldiFiles(plain, true, { target: 'vosk-lookahead' }).files);
const pairFiles = filesIn(pair, ['HCLr.fst', 'Gr.fst', 'words.txt', 'labels.txt']);

const CASES = [
  ['rules, a list and tokens', rules, build],
  ['a model that is then pruned and added to', edited, build, ['commands.arpa']],
  [
    'a grammar as an FST',
    ctc({ path: 'g' }, { g: '0 1 go go 0.5\n0 1 <eps> <eps>\n1 1 on on 2\n1 0 to to\n1 0.25\n' }),
    build,
    ['g'],
  ],
  ['a k2 graph', filesIn((await buildFiles(rules)).out), useGraph, ['HLG.k2.txt']],
  ['a look-ahead pair', pairFiles, useGraph, ['HCLr.fst', 'Gr.fst']],
  ['an inventory system', demoFiles(), build],
  [
    'a gzipped grammar',
    { ...demoFiles(), 'commands.arpa': gzipSync(demoFiles()['commands.arpa']) },
    build,
    ['commands.arpa'],
  ],
  ['a Sphinx system', { ...sphinx, mdef: binaryMdef(false) }, build],
  ['a text mdef', { ...sphinx, mdef: textMdef }, build, ['mdef']],
  ['binary Kaldi files', kaldiFiles(bySilence, true).files, build],
  [
    'text Kaldi files',
    kaldiFiles(plain, false).files,
    build,
    ['model/tree', 'model/final.mdl', 'dict/lexiconp.txt'],
  ],
  ['a lang folder', langFiles(plain).files, mkgraph],
  ['a graph folder', graphFiles, useGraph],
  ['our own format', { native }, reading(async (file) => summarize((await readFst(file)).fst))],
  [
    'scores',
    { ...filesIn(inProject('test/fixtures/scores')), dump: scoreDump([2, 0, 9, 2, 3, 0]) },
    reading((file) => readScores(file, () => {})),
  ],
  ['a transcript', filesIn(inProject('data/demo'), ['text']), reading(readTranscript)],
  [
    'a baseline',
    filesIn(inProject('recipes/baselines'), ['demo.json']),
    reading((file) => readJson(file, baselineSchema)),
  ],
];

it.each(CASES)(
  'damage to %s gives a result or a clear error',
  async (_, files, use, names = Object.keys(files)) => {
    const faults = [];
    let numRefused = 0;
    for (const seed of seeds(ROUNDS)) {
      const random = new Random(seed);
      const name = random.pick(names);
      const isRaw = typeof files[name] === 'string' || Buffer.isBuffer(files[name]);
      let bytes = Buffer.from(isRaw ? files[name] : JSON.stringify(files[name], null, 1));
      for (let left = random.int(1, 2); left > 0; left--) bytes = damage(bytes, random);
      const folder = folderWith({ ...files, [name]: bytes });
      const before = process.memoryUsage().arrayBuffers;
      await use(folder, name).catch((error) =>
        error instanceof HclgError ? numRefused++ : faults.push(`${name}, seed ${seed}: ${error.stack}`),
      );
      if (process.memoryUsage().arrayBuffers - before > MAX_NEW_BYTES)
        faults.push(`${name}, seed ${seed}: runaway allocation`);
      rmSync(folder, { recursive: true });
    }
    expect(faults.slice(0, 3)).toEqual([]);
    expect(numRefused).toBeGreaterThan(0);
  },
  10_000 + 500 * ROUNDS,
);
