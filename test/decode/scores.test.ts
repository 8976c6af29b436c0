import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readScores } from '../../src/decode/scores/read-scores.js';
import { readFileWith } from '../../src/io/inputs.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { failureOf, fileWith, inProject } from '../helpers/files.js';
import { seeds } from '../helpers/random.js';
import { scoreDump } from '../helpers/sphinx-files.js';

// NumPy and Kaldi wrote the fixtures, each from this matrix of 4 frames by 3 pdfs.
const MATRIX = seeds(12).map((i) => -1.25 * i);
const fixture = (name) => readFileSync(inProject('test/fixtures/scores', name));

async function utterancesIn(content, name = 'utt.v2.scores') {
  const utterances = [];
  const keep = (utterance) =>
    void utterances.push({ ...utterance, logLikelihoods: [...utterance.logLikelihoods] });
  await readFileWith(DISK, fileWith(content, name), (file) => readScores(file, keep));
  return utterances;
}

const matrix = (id, digits = 5) => ({
  id,
  numFrames: 4,
  numPdfs: 3,
  logLikelihoods: MATRIX.map((value) => expect.closeTo(value, digits)),
});

describe('scores', () => {
  it.each([
    ['text.ark', 5],
    ['plain.ark', 5],
    ['cm.ark', 3],
    ['cm2.ark', 3],
    ['cm3.ark', 1],
  ])('come from the Kaldi archive %s', async (name, digits) => {
    expect(await utterancesIn(fixture(name))).toEqual([matrix('one', digits), matrix('two', digits)]);
    expect(await utterancesIn(gzipSync(fixture(name)))).toHaveLength(2);
  });

  it.each(['float32.npy', 'float16-batch.npy', 'float64-fortran-big.npy'])(
    'come from %s, named up to the first dot',
    async (name) => {
      expect(await utterancesIn(fixture(name))).toEqual([matrix('utt')]);
    },
  );

  it.each([false, true])('come from a Sphinx dump, big-endian: %s', async (bigEndian) => {
    const [{ logLikelihoods, numFrames }] = await utterancesIn(
      gzipSync(scoreDump([2, 0, 10, 2, 300, 1], bigEndian)),
    );
    expect(numFrames).toBe(2);
    expect(logLikelihoods).toEqual(
      [0, 10, 300, 1].map((score) => expect.closeTo(-score * 1024 * Math.log(1.0001), 4)),
    );
  });

  it.each([
    ['a [\n1 2\n3 ]\n', ':3: the frame has 1 scores, and those before it 2'],
    ['a [\n1 nan ]\n', ':2: the score "nan" is not a number'],
    ['a [\n1 inf ]\n', 'frame 0 of "a" has the score Infinity'],
    ['a [\n1 2\n', ':2: the file is truncated'],
    ['a /data/a.ark:12\n', 'does not begin a matrix of scores'],
    ['', 'holds no scores'],
    [scoreDump([1, 0, 0]), '-compallsen yes'],
    [fixture('plain.ark').subarray(0, 100), 'truncated'],
    [fixture('float32.npy').subarray(0, 150), 'truncated'],
  ])('are refused when broken, case %#', async (content, message) => {
    expect((await failureOf(utterancesIn(content))).message).toContain(message);
  });
});
