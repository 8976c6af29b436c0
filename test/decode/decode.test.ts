import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { BeamSearch } from '../../src/decode/beam-search.js';
import { FolderDecoder } from '../../src/decode/folder-decoder.js';
import { countErrors } from '../../src/decode/transcript.js';
import { wordLattice } from '../../src/decode/word-lattice.js';
import { bestPaths } from '../../src/fst/ops/shortest-paths.js';
import { openFolder } from '../../src/pipeline/open-folder.js';
import { allPaths } from '../helpers/brute-force.js';
import { fileWith, folderWith, inProject } from '../helpers/files.js';
import { demoFiles, linesOf, tableOf } from '../helpers/graphs.js';
import { kaldiFiles } from '../helpers/kaldi-files.js';
import { machine } from '../helpers/machines.js';
import { Random, seeds } from '../helpers/random.js';
import { lacks, referenceData } from '../helpers/requirements.js';
import { buildFiles, hclg, loadFst, shell } from '../helpers/run.js';
import { systemFiles } from '../helpers/system-files.js';
import { randomSystem } from '../helpers/systems.js';

const UNLIMITED = { acousticScale: 0.5, beam: Infinity, maxActive: Infinity };
const NUM_PDFS = 5;
const DEMO_SCORES = inProject('data/demo/scores.ark');

function randomScores(seed, numFrames) {
  const random = new Random(seed);
  const logLikelihoods = Float32Array.from({ length: numFrames * NUM_PDFS }, () => random.decimal(-8, 0));
  return { id: 'random', numFrames, numPdfs: NUM_PDFS, logLikelihoods };
}

const decodeIn = async (out, utterance, options) =>
  (await FolderDecoder.open(await openFolder(out))).searchWith(options)(utterance, '');

describe('with no beam', () => {
  it.skipIf(lacks('openfst')).each(seeds(16))(
    "the cost is that of OpenFst's shortest path, seed %i",
    async (seed) => {
      const system = randomSystem(seed);
      const { out } = await buildFiles(seed % 2 ? kaldiFiles(system).files : systemFiles(system));
      const utterance = randomScores(seed, 30);
      const pdfOf = new Map(
        linesOf(out, 'labels.txt')
          .filter((line) => line[0] !== '#')
          .map((line) => line.split(' ')),
      );
      const arcs = seeds(30).flatMap((frame) =>
        [...pdfOf].map(
          ([label, pdf]) =>
            `${frame} ${frame + 1} ${label} ${label} ${-0.5 * utterance.logLikelihoods[frame * NUM_PDFS + Number(pdf)]}\n`,
        ),
      );
      writeFileSync(join(out, 'scores.txt'), `${arcs.join('')}30\n`);
      const distances = shell(
        'fstcompile scores.txt | fstarcsort --sort_type=olabel | fstcompose - HCLG.fst | fstshortestpath | fsttopsort | fstshortestdistance --reverse',
        out,
      );
      expect((await decodeIn(out, utterance, UNLIMITED)).cost).toBeCloseTo(
        Number(distances.split(/\s/)[1]),
        3,
      );
    },
  );

  it.each(seeds(20))('the lattice has each close sentence once, at its best cost, seed %i', async (seed) => {
    const system = randomSystem(seed);
    const { out } = await buildFiles(systemFiles(system));
    const utterance = randomScores(seed, 5);
    const words = tableOf(out, 'words.txt');
    const expected = new Map();
    for (const [key, cost] of allPaths(system, 5, (word) => words.get(word))) {
      const [frames, sentence] = key.split(':');
      if (frames.split(' ').length !== 5) continue;
      const total = frames
        .split(' ')
        .reduce(
          (sum, label, frame) => sum - 0.5 * utterance.logLikelihoods[frame * NUM_PDFS + Number(label) - 1],
          cost,
        );
      expected.set(sentence, Math.min(total, expected.get(sentence) ?? Infinity));
    }
    const { lattice, cost } = await decodeIn(out, utterance, { ...UNLIMITED, keepsLattice: true });
    expect(cost).toBeCloseTo(Math.min(...expected.values()), 1.7);
    const isClose = (weight) => weight < cost + 3;
    const close = bestPaths(wordLattice(lattice, 3.1), 500).filter(({ weight }) => isClose(weight));
    expect(close.map(({ output }) => output.join(' ')).sort()).toEqual(
      [...expected.keys()].filter((sentence) => isClose(expected.get(sentence))).sort(),
    );
    for (const { output, weight } of close) expect(weight).toBeCloseTo(expected.get(output.join(' ')), 1.7);
  });
});

describe('pruning', () => {
  // Word 1 starts 3 behind and wins in the end.
  const graph = machine([[0, 1, 1, 1, 3], [0, 2, 1, 2, 0], [1, 3, 1, 0, 0], [2, 3, 1, 0, 10], [3]]);
  const decode = (options, numFrames = 2) =>
    new BeamSearch(graph, Int32Array.of(-1, 0), { ...UNLIMITED, ...options }).decode({
      id: '',
      numFrames,
      numPdfs: 1,
      logLikelihoods: new Float32Array(numFrames),
    });

  it('drops states outside the beam, or past the most active', () => {
    expect(decode({ beam: 3.1 })).toMatchObject({ words: [1], cost: 3, isComplete: true, meanActive: 1.5 });
    expect(decode({ beam: 2.9 })).toMatchObject({ words: [2], cost: 10, meanActive: 1 });
    expect(decode({ maxActive: 1 })).toMatchObject({ words: [2], cost: 10, meanActive: 1 });
  });

  it('says when no path finishes', () => {
    expect(decode({}, 1)).toMatchObject({ words: [2], isComplete: false });
    expect(decode({}, 3)).toMatchObject({ words: [], cost: Infinity, isComplete: false });
  });
});

it('counts each kind of word error', () => {
  const counts = countErrors('a b c d e f'.split(' '), 'b c x e f g'.split(' '));
  expect(counts).toEqual({ words: 6, errors: 3, substitutions: 1, deletions: 1, insertions: 1 });
  expect(countErrors(['a'], [], counts)).toMatchObject({ words: 7, errors: 4, deletions: 2 });
});

describe('hclg decode', () => {
  it("gives the demo's words, their error rate and their lattices", async () => {
    const { out } = await buildFiles(demoFiles());
    const lattices = join(folderWith(), 'lattices');
    const { stdout } = hclg([
      'decode',
      out,
      DEMO_SCORES,
      '--transcript',
      inProject('data/demo/text'),
      '--lattice-beam',
      '12',
      '--lattices',
      lattices,
    ]);
    expect(stdout.trimEnd().split('\n')).toEqual([
      ...linesOf(inProject('data/demo/text')),
      expect.stringContaining('0 errors in 11 words'),
    ]);
    const words = tableOf(out, 'words.txt');
    const sentences = bestPaths(await loadFst(join(lattices, 'demo2.fst')), 100).map(({ output }) => output);
    expect(sentences[0]).toEqual(['write', 'two', 'notes'].map((word) => words.get(word)));
    expect(sentences).toContainEqual(['write', 'to', 'notes'].map((word) => words.get(word)));
  });

  it("refuses another model's scores", async () => {
    const { status, stderr } = hclg([
      'decode',
      (await buildFiles(demoFiles())).out,
      fileWith('x [\n1 2 3 ]\n'),
    ]);
    expect([status, stderr]).toEqual([
      2,
      expect.stringContaining('"x" has 3 scores a frame, and the graph needs 58'),
    ]);
  });

  it('keeps a lattice in its folder whatever its id', async () => {
    const folder = folderWith();
    hclg([
      'decode',
      (await buildFiles(demoFiles())).out,
      fileWith(`../up [\n${'0 '.repeat(58)}]\n`),
      '--lattice-beam',
      '12',
      '--lattices',
      join(folder, 'in'),
    ]);
    expect(readdirSync(folder, { recursive: true })).toEqual(['in', join('in', '..%2fup.fst')]);
  });

  it.skipIf(lacks('reference')).each(['sphinx', 'kaldi'])(
    'makes at most 17 errors on real speech with the %s model',
    (model) => {
      const out = folderWith();
      hclg(['build', referenceData(`en-us/medium-${model}.json`), '--out', out]);
      const speech = referenceData('speech/librivox');
      const scores = readdirSync(speech)
        .filter((name) => name.endsWith('.gz'))
        .map((name) => join(speech, name));
      const settings = [
        '--acoustic-scale',
        '0.15',
        '--beam',
        '16',
        '--max-active',
        '7000',
        '--transcript',
        join(speech, 'text'),
      ];
      const { stdout } = hclg(['decode', out, ...scores, ...settings]);
      expect(Number(/(\d+) errors in 71 words/.exec(stdout)[1])).toBeLessThanOrEqual(17);
      expect(hclg(['verify', out]).status).toBe(0);
    },
  );
});
