import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build } from '../../dist/index.js';
import { readFst } from '../../src/io/fst-files.js';
import { readFileWith } from '../../src/io/inputs.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { failureOf, folderWith } from '../helpers/files.js';
import { demoFiles, graphBytes, linesOf, tableOf } from '../helpers/graphs.js';
import { kaldiFiles } from '../helpers/kaldi-files.js';
import { largeFiles } from '../helpers/large-system.js';
import { arcsOf, columnsOf } from '../helpers/machines.js';
import { Random, seeds } from '../helpers/random.js';
import { buildFiles, loadFst } from '../helpers/run.js';
import { randomSystem } from '../helpers/systems.js';

const buildDemo = (changes) => buildFiles(demoFiles(changes));

describe('a build', () => {
  it('gives the same bytes each time, whatever else it writes', async () => {
    const [one, other] = [
      await buildDemo({ output: { copies: ['native'] } }),
      await buildDemo({ output: { copies: ['native'], keep: true } }),
    ];
    expect(graphBytes(other.out)).toEqual(graphBytes(one.out));
    expect(readFileSync(join(other.out, 'HCLG.hclg'))).toEqual(readFileSync(join(one.out, 'HCLG.hclg')));
  });

  it('writes the same graph in every form', async () => {
    const expected = await loadFst(join((await buildDemo()).out, 'HCLG.fst'));
    const { out, report } = await buildDemo({ output: { fstType: 'vector', copies: ['text', 'native'] } });
    const [vector, native] = await Promise.all(
      ['HCLG.fst', 'HCLG.hclg'].map((name) => readFileWith(DISK, join(out, name), readFst)),
    );
    expect([vector.type, columnsOf(vector.fst)]).toEqual(['vector', columnsOf(expected)]);
    expect(columnsOf(native.fst)).toEqual(columnsOf(expected));
    expect([...native.outputSymbols]).toEqual([...tableOf(out, 'words.txt')]);
    expect(native.provenance.inputs.map(({ sha256 }) => sha256)).toEqual(
      report.inputs.map(({ sha256 }) => sha256),
    );
    expect(linesOf(out, 'HCLG.fst.txt').filter((line) => line.split('\t').length > 2)).toHaveLength(
      expected.numArcs,
    );
  });

  it('keeps the stages that are named, at the sizes it reports', async () => {
    const { out, report } = await buildDemo({ output: { keep: ['CPG', 'N'] } });
    expect(readdirSync(join(out, 'stages')).filter((name) => name.endsWith('.fst'))).toEqual([
      'CPG.fst',
      'N.fst',
    ]);
    const { numStates, numArcs } = await loadFst(join(out, 'stages/N.fst'));
    expect(report.stages.find(({ name }) => name === 'N')).toMatchObject({
      states: numStates,
      arcs: numArcs,
    });
    expect(JSON.parse(readFileSync(join(out, 'report.json'), 'utf8')).graph).toEqual(report.graph);
  });

  it('evens out the outgoing mass by default, and not with no pushing', async () => {
    const massWith = async (push) => (await buildDemo({ output: { push } })).report.outgoingLogMass;
    const [pushed, unpushed] = [await massWith('log'), await massWith('none')];
    // Every state has the same mass until Πε joins up to three in a row: two back-offs and their target.
    expect(pushed.max).toBeCloseTo(3 * pushed.min, 2);
    expect(unpushed.max - unpushed.min).toBeGreaterThan(3 * (pushed.max - pushed.min));
  });

  it('leaves a free way out of each state with tropical pushing', async () => {
    const fst = await loadFst(
      join((await buildDemo({ output: { push: 'tropical', selfLoops: false } })).out, 'HCLG.fst'),
    );
    for (const state of seeds(fst.numStates).filter((state) => state !== fst.start)) {
      expect(Math.min(fst.final(state), ...arcsOf(fst, state).map(({ weight }) => weight))).toBeCloseTo(0, 2);
    }
  });

  it('says what each input label means', async () => {
    const { out } = await buildDemo();
    const rows = linesOf(out, 'labels.txt')
      .filter((line) => !line.startsWith('#'))
      .map((line) => line.split(' '));
    const used = new Set((await loadFst(join(out, 'HCLG.fst'))).input.filter(Boolean));
    expect(new Set(rows.map(([label]) => Number(label)))).toEqual(used);
    expect(rows).toContainEqual(['2', '1', 'SIL', '1', 'end']);
  });

  it('keeps the numbers of a pinned words.txt', async () => {
    const pinned = '<eps> 0\nwrite 3\nunused 4\nturn 70\n';
    const { out, report } = await buildFiles({
      ...demoFiles({ output: { words: 'pinned.txt' } }),
      'pinned.txt': pinned,
    });
    expect(readFileSync(join(out, 'words.txt'), 'utf8').startsWith(`${pinned}#0 71\na 72\n`)).toBe(true);
    expect([3, 4, 70].map(Set.prototype.has, new Set((await loadFst(join(out, 'HCLG.fst'))).output))).toEqual(
      [true, false, true],
    );
    expect(report.warnings.join()).toContain('it lacks 17 words of the graph');
  });

  it.each([
    [
      { output: { selfloopScale: 1 } },
      'recipe.json:20: "output.selfloopScale" is not a known key. Did you mean "selfLoopScale"?',
    ],
    [{ model: { format: 'sphynx' } }, '"model.format" cannot be "sphynx". Did you mean "sphinx"?'],
    [{ lexicon: { silence: { probability: 2 } } }, '"lexicon.silence.probability": too big'],
    [{ grammar: { path: undefined } }, '"grammar.path" is missing'],
    [{ output: { keep: ['G', 'CLG'] } }, '"output.keep.1" cannot be "CLG"'],
    [{ output: { target: 'kaldi' } }, 'which needs a model of the format "kaldi"'],
    [{ lexicon: { silence: { phone: 'SLI' } } }, 'the model has no phone "SLI" for optional silence'],
  ])('names the key that is wrong in %j', async (changes, message) => {
    expect((await failureOf(buildDemo(changes))).message).toContain(message);
  });
});

describe('a build from Kaldi files', () => {
  const systemWhere = (isWanted) =>
    seeds(200)
      .map((seed) => randomSystem(seed))
      .find(isWanted);

  it.each([
    [true, 1],
    [false, 0.1],
  ])('has a default self-loop scale that fits a model whose being chain is %s', async (isChain, scale) => {
    const { files } = kaldiFiles(
      systemWhere(({ model }) => model.isChain === isChain),
      true,
      { selfLoopScale: undefined },
    );
    expect((await buildFiles(files)).report.settings).toMatchObject({
      target: 'kaldi',
      selfLoopScale: scale,
    });
  });

  it('lists word boundaries only if the model has word positions', async () => {
    const folderFor = async (hasPositions) =>
      (await buildFiles(kaldiFiles(systemWhere(({ model }) => model.hasPositions === hasPositions)).files))
        .out;
    const out = await folderFor(true);
    expect(linesOf(out, 'phones/word_boundary.int').slice(0, 5)).toEqual([
      '1 nonword',
      '2 begin',
      '3 end',
      '4 internal',
      '5 singleton',
    ]);
    expect(linesOf(out, 'phones/silence.csl')).toEqual(['1:10:11:12:13']);
    expect(existsSync(join(await folderFor(false), 'phones/word_boundary.int'))).toBe(false);
  });
});

describe('the estimate of a CTC graph', () => {
  // Word pieces: with a thousand tokens that begin words and as many that end them, most arcs are at the unigram state.
  it.each([
    ['standard', 30],
    ['standard', 1000],
    ['compact', 1000],
  ])('is within a quarter with the %s topology and %i tokens', async (topology, numTokens) => {
    const random = new Random(1);
    const tokens = seeds(numTokens).map((i) => `t${i}`);
    const events = [];
    const files = {
      'commands.arpa': largeFiles(3000, 8)['commands.arpa'],
      'words.dict': seeds(3000)
        .map((i) => `w${i} ${random.list(3, 8, () => random.pick(tokens)).join(' ')}\n`)
        .join(''),
      'tokens.txt': ['<blk>', ...tokens].map((token, id) => `${token} ${id}\n`).join(''),
    };
    const folder = folderWith(files);
    const { graph } = await build(
      {
        grammar: { path: join(folder, 'commands.arpa') },
        lexicon: { path: join(folder, 'words.dict') },
        model: { format: 'ctc', path: join(folder, 'tokens.txt'), topology },
      },
      { onEvent: (event) => events.push(event) },
    );
    expect(Math.abs(events.find(({ type }) => type === 'estimate').arcs / graph.arcs - 1)).toBeLessThan(0.25);
  });
});
