import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readTransitionModel } from '../../src/acoustic/kaldi/transition-model.js';
import { NO_PDF, pdfFor, readTree } from '../../src/acoustic/kaldi/tree.js';
import { readScores } from '../../src/decode/scores/read-scores.js';
import { failureOf, folderWith, read } from '../helpers/files.js';
import { langFiles } from '../helpers/lang-files.js';
import { seeds } from '../helpers/random.js';
import { runHere } from '../helpers/run.js';
import { randomSystem } from '../helpers/systems.js';

const messageOf = async (promise) => (await failureOf(promise)).message;

describe('a tree', () => {
  it('may have a leaf with no answer', async () => {
    const content = 'ContextDependency 1 0 ToPdf TE 0 3 ( NULL CE -1 CE 0 ) EndContextDependency';
    const { value: tree } = await read(readTree, content);
    expect([1, 2].map((phone) => pdfFor(tree, Int32Array.of(phone), 0))).toEqual([NO_PDF, 0]);
    expect(tree.numPdfs).toBe(1);
  });

  it('is called empty when it is', async () => {
    expect(await messageOf(read(readTree, ''))).toContain('the file is empty');
  });
});

describe('a topology', () => {
  const model = (moves, lastState) => `<TransitionModel> <Topology>
    <TopologyEntry> <ForPhones> 1 </ForPhones>
    <State> 0 <PdfClass> 0 ${moves.map((to) => `<Transition> ${to} 0.3`).join(' ')} </State>
    <State> 1 ${lastState} </State> </TopologyEntry> </Topology>
    <Triples> 1 1 0 0 </Triples> <LogProbs> [ 0 ${moves.map(() => -1).join(' ')} ] </LogProbs> </TransitionModel>`;

  it.each([
    ['a last state that takes a frame', model([0, 1], '<PdfClass> 1'), 'must have no pdf class'],
    ['two self-loops', model([0, 0, 1], ''), 'two transitions to the same state'],
  ])('is refused with %s, as Kaldi refuses it', async (_, content, message) => {
    expect(await messageOf(read(readTransitionModel, content))).toContain(message);
  });
});

describe('an archive of scores', () => {
  async function entriesOf(content) {
    const entries = [];
    const keep = ({ id, numFrames, logLikelihoods }) => void entries.push([id, numFrames, ...logLikelihoods]);
    await read((file) => readScores(file, keep), content);
    return entries;
  }
  const bytes = (...parts) => Buffer.from(parts.join(''), 'latin1');
  const MINUS_TWO = '\0BFM \x04\x01\0\0\0\x04\x01\0\0\0\0\0\0\xc0';
  const EMPTY_COMPRESSED = `\0BCM ${'\0'.repeat(20)}`;

  it('may write an empty matrix as []', async () => {
    expect(await entriesOf('a []\nb [ ]\nc [ -1 ]\n')).toEqual([
      ['a', 0],
      ['b', 0],
      ['c', 1, -1],
    ]);
  });

  it('may have a key that begins as a comment does', async () => {
    expect(await entriesOf('# [ a note ]\n#1 [ -1 -2 ]\nb [ -3 -4 ]\n')).toEqual([
      ['#1', 1, -1, -2],
      ['b', 1, -3, -4],
    ]);
  });

  it('may end in a newline when it is binary', async () => {
    expect(await entriesOf(bytes('a ', MINUS_TWO, '\n'))).toEqual([['a', 1, -2]]);
  });

  it('may hold empty compressed matrices', async () => {
    const content = bytes('a ', MINUS_TWO, 'b ', EMPTY_COMPRESSED, 'c ', MINUS_TWO, 'd ', EMPTY_COMPRESSED);
    expect(await entriesOf(content)).toEqual([
      ['a', 1, -2],
      ['b', 0],
      ['c', 1, -2],
      ['d', 0],
    ]);
  });
});

describe('a lang folder', () => {
  const system = seeds(20)
    .map((seed) => randomSystem(seed))
    .find(({ dictionary }) => !dictionary[0].silence);

  it.each([
    [
      'phones/disambig.int',
      /disambig\.int: it lacks disambiguation symbols that L_disambig\.fst reads: .*"#0"/,
    ],
    ['oov.int', /oov\.int: it names no word for --remove-oov/],
  ])('is refused by the name of %s when that is empty', async (name, message) => {
    const folder = folderWith({ ...langFiles(system).files, [`lang/${name}`]: '' });
    const job = {
      lang: join(folder, 'lang'),
      model: join(folder, 'model'),
      selfLoopScale: 1,
      transitionScale: 1,
      removeOov: true,
    };
    expect(await messageOf(runHere(job))).toMatch(message);
  });
});
