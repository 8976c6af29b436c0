import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { beginModel } from '../../src/acoustic/read-model.js';
import { Inputs } from '../../src/io/inputs.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { WorkerPool } from '../../src/pipeline/threads/pool.js';
import { failureOf, folderWith } from '../helpers/files.js';
import { kaldiModel } from '../helpers/kaldi-files.js';
import { binaryMdef, TRIPHONES, textMdef, transitionMatrices } from '../helpers/sphinx-files.js';
import { randomSystem } from '../helpers/systems.js';

const load = (format, files, path = '.') =>
  beginModel(
    { format, path: join(folderWith(files), path) },
    { inputs: new Inputs(DISK), pool: new WorkerPool() },
  ).then(async ({ noisedict, finish }) => ({ noisedict, ...(await finish()) }));

const statesFor = (model, context) =>
  model
    .hmmFor(Int32Array.from(context.split(' '), (phone) => (phone === '.' ? 0 : model.phones.label(phone))))
    .map((id) => model.states[id]);

describe.each([
  ['text', textMdef, false],
  ['binary', binaryMdef(false), false],
  ['big-endian', binaryMdef(true), true],
])('a Sphinx model in %s', (_, mdef, bigEndian) => {
  const files = {
    mdef,
    transition_matrices: transitionMatrices(bigEndian),
    noisedict: '<s> SIL\n[NOISE] +NSN+\n',
  };

  it.each([
    ['the exact triphone', 'B_B A_E B_B', 'A B B e'],
    ['the first other position', 'B_E A_B B_I', 'A B B i'],
    ['silence for the edge of the utterance', '. A_B B_E', 'A SIL B b'],
    ['silence for a filler', '+NSN+ A_B B_E', 'A SIL B b'],
    ['silence before the word', 'A_E A_B B_E', 'A SIL B b'],
    ['silence after the word', 'A_B B_E B_B', 'B A SIL e'],
    ['silence on both sides, in another position', 'B_E B_S B_B', 'B SIL SIL i'],
    ['the base phone', 'A_B A_I A_E', 'A'],
    ['a filler itself', 'A_E SIL A_B', 'SIL'],
  ])('takes %s', async (_, context, expected) => {
    const { model } = await load('sphinx', files);
    const unit = ['+NSN+', 'A', 'B', 'SIL', ...TRIPHONES.map((triphone) => triphone.join(' '))].indexOf(
      expected,
    );
    expect(statesFor(model, context).map(({ exits }) => exits[0].pdf)).toEqual([2 * unit, 2 * unit + 1]);
  });

  it('turns counts into probabilities, and finds the noises', async () => {
    const { model, noisedict } = await load('sphinx', files);
    const [first] = statesFor(model, '. SIL .');
    expect([first.loop.probability, first.exits[0].probability]).toEqual([0.75, 0.25]);
    expect(noisedict.path).toMatch(/noisedict$/);
  });

  it("refuses another model's matrices", async () => {
    const error = await failureOf(
      load('sphinx', { mdef, transition_matrices: transitionMatrices(bigEndian, 2) }),
    );
    expect(error.message).toContain('mdef needs a matrix 2 of 2 states');
  });
});

describe('an inventory', () => {
  const HEAD =
    'inventory 1\nclass @ab a b\ntopology t\n state 0 0:0.5 end:0.5\nhmm * a * t 0\nhmm * b * t 1\n';

  it.each([
    ['b a a', 0],
    ['a a a', 2],
    ['. a b', 3],
    ['b a b', 4],
    ['a a b', 5],
    ['a a .', 6],
  ])('gives the context %s its most specific line', async (context, pdf) => {
    const lines =
      'hmm a a * t 2\nhmm * a b t 3\nhmm @ab a b t 4\nhmm a a b t 5 # exact\nhmm a a <edge> t 6\n';
    const { model } = await load('inventory', { inventory: HEAD + lines }, 'inventory');
    expect(statesFor(model, context)[0].exits[0].pdf).toBe(pdf);
  });

  it.each([
    ['hmm a c b t 1', ':7: the phone "c" has no HMM for any context'],
    ['hmm a a b t 1 2', ':7: "t" has 1 state, but the line gives 2 distributions'],
    ['hmm a a b u 1', ':7: the topology "u" is not defined above'],
    ['hmm @x a b t 1', ':7: the class "@x" is not defined above'],
    ['topology u\nstate 0 0:0.5 end:0.2', ':8: the probabilities add up to 0.7, not 1'],
    ['topology u\nstate 0 0:1\nhmm a a a u 1', ':7: "u" has a state with no way to the end'],
    [
      'topology u\nstate 0 1:1\nhmm a a a u 1',
      ':7: "u" has a transition to state 1, which it does not define',
    ],
    ['context 2 2', ':7: context must come before the first hmm line'],
  ])('refuses %j', async (lines, message) => {
    expect((await failureOf(load('inventory', { inventory: HEAD + lines }, 'inventory'))).message).toContain(
      message,
    );
  });
});

describe('a Kaldi model', () => {
  const modelWhere = (isWanted, skip = 0) => {
    for (let seed = 0, left = skip; ; seed++) {
      const { model } = randomSystem(seed);
      if (!model.hasPositions && model.left + model.right === 1 && isWanted(model) && left-- === 0)
        return kaldiModel(model, true).files;
    }
  };
  const plain = modelWhere(({ isChain }) => !isChain);

  it('is known as a chain model by its topology, or by its frame rate', async () => {
    const isChain = async (files) => (await load('kaldi', files, 'model')).isChain;
    expect(await isChain(plain)).toBe(false);
    expect(await isChain(modelWhere((model) => model.isChain))).toBe(true);
    expect(await isChain({ ...plain, 'model/frame_subsampling_factor': '3' })).toBe(true);
  });

  it("is found in Vosk's layout", async () => {
    const files = {
      'am/final.mdl': plain['model/final.mdl'],
      'am/tree': plain['model/tree'],
      'graph/phones.txt': plain['model/phones.txt'],
    };
    expect((await load('kaldi', files)).model.phones.label('b')).toBe(2);
  });

  it.each([1, 2, 3, 4])('refuses the tree of another model, %i', async (skip) => {
    const tree = modelWhere(({ isChain }) => !isChain, skip)['model/tree'];
    const error = await failureOf(load('kaldi', { ...plain, 'model/tree': tree }, 'model'));
    expect(error.message).toMatch(
      /tree: this tree does not belong to .*final\.mdl: (it has \d+ pdfs|they give the phone "\w+")/,
    );
  });

  it("refuses another model's phones.txt", async () => {
    const error = await failureOf(
      load('kaldi', { ...plain, 'model/phones.txt': '<eps> 0\na 1\nb 2\nsil 3\nzh 4\n' }, 'model'),
    );
    expect(error.message).toContain('has no HMM for its phones "zh"');
  });

  it('refuses the two files swapped', async () => {
    const error = await failureOf(
      load('kaldi', { ...plain, 'model/final.mdl': plain['model/tree'] }, 'model'),
    );
    expect(error.message).toContain('it must begin with <TransitionModel>');
  });
});
