import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build, decode, link, mkgraph, openParts } from '../../dist/index.js';
import { verify } from '../../src/check/verify.js';
import { scoreSentence } from '../../src/decode/score-sentence.js';
import { openFolder } from '../../src/pipeline/open-folder.js';
import { failureOf, folderWith, inProject } from '../helpers/files.js';
import { demoFiles, graphBytes, tableOf } from '../helpers/graphs.js';
import { kaldiFiles } from '../helpers/kaldi-files.js';
import { expectSamePaths, linkHere, partsHere, randomSlots } from '../helpers/parts.js';
import { Random, seeds } from '../helpers/random.js';
import { lacks, referenceData } from '../helpers/requirements.js';
import { buildFiles, compareGraphs, hclg, loadFst } from '../helpers/run.js';
import { systemFiles } from '../helpers/system-files.js';
import { randomSystem } from '../helpers/systems.js';

const costOf = async (folder, sentence, options) =>
  (await scoreSentence(await openFolder(folder), sentence.split(' '), options)).cost;
const faultsOf = async (folder) =>
  (await verify(await openFolder(folder), undefined, { samples: 30, seed: 1 })).flatMap(
    ({ faults }) => faults,
  );

/** Builds `files` with random slots, once with them separate and once not. */
async function expectLinkedAsInlined(files, words, seed) {
  const { grammar, texts } = randomSlots(new Random(seed), words, files['recipe.json'].grammar);
  const all = { ...files, ...texts, 'recipe.json': { ...files['recipe.json'], grammar } };
  const [parts, inlined] = [await partsHere(all), await buildFiles(all)];
  expect(Object.keys(parts.report.slots).length).toBeGreaterThan(0);
  await expectSamePaths(await linkHere(parts.out), inlined.out, seed);
  return parts;
}

describe('a linked graph has the paths and costs of the inlined one', () => {
  const systems = seeds(64)
    .map((seed) => [seed, randomSystem(9500 + seed)])
    .filter(([, { model }]) => model.left <= 1 && model.right <= 1);
  const wordsOf = ({ dictionary }) => [...new Set(dictionary.map(({ word }) => word))];

  it.each(systems.slice(0, 16))('for an inventory, seed %i', async (seed, system) => {
    await expectLinkedAsInlined(systemFiles(system), wordsOf(system), seed);
  });

  it.each(systems.slice(16))('for a Kaldi model, seed %i', async (seed, system) => {
    const { report } = await expectLinkedAsInlined(kaldiFiles(system).files, wordsOf(system), seed);
    expect(report.graph.file).toBe(system.model.left > system.model.right ? 'HCLG.fst' : 'part.fst');
  });

  it.each([
    ['pdf', 'standard'],
    ['pdf', 'compact'],
    ['k2', 'standard'],
    ['sherpa', 'standard'],
    ['wenet', 'compact'],
  ])('for a CTC model, with the target %s and the %s topology', async (target, topology) => {
    for (const seed of seeds(3)) {
      const recipe = {
        grammar: {},
        lexicon: { silence: seed === 0 ? { probability: 0 } : { phone: '|' } },
        model: { format: 'ctc', path: 'tokens.txt', topology },
        output: { target },
      };
      const files = { 'tokens.txt': '<blk> 0\n| 1\na 2\nb 3\n', 'recipe.json': recipe };
      await expectLinkedAsInlined(files, ['a', 'ab', 'ba', 'bb', 'aab'], seed);
    }
  });

  it.skipIf(lacks('reference')).each([
    ['sphinx', 'en-us/sphinx', 'en-us/sphinx/cmudict-en-us.dict', 'SIL', 'a the call mary right write'],
    ['vosk', 'vosk/small', undefined, undefined, 'en ring till och i anna'],
  ])('for a real %s model', async (format, model, dictionary, phone, words) => {
    const lexicon = dictionary && { path: referenceData(dictionary), silence: { phone } };
    const recipe = { grammar: {}, lexicon, model: { format, path: referenceData(model) } };
    await expectLinkedAsInlined({ 'recipe.json': recipe }, words.split(' '), 1);
  });
});

const SLOTS = { $WAY: { path: 'ways.txt', separate: true }, $THING: { path: 'things.txt', separate: true } };
const project = (slots = SLOTS, changes = {}) =>
  folderWith({
    ...demoFiles({ grammar: { path: 'top.txt', slots }, ...changes }),
    'top.txt': 'go $WAY\nturn $THING on\n',
    'ways.txt': 'left\nto the right\n',
    'things.txt': 'the fan\n',
  });
const buildIn = (folder, options) =>
  build(join(folder, 'recipe.json'), { out: join(folder, 'g'), ...options });
const keptOf = ({ isKept, slots }) => [isKept, slots.$WAY.isKept, slots.$THING.isKept].map(Boolean);

describe('rebuilding', () => {
  it('makes only the parts whose inputs or files have changed', async () => {
    const folder = project({ ...SLOTS, $WAY: { ...SLOTS.$WAY, extra: ['ways.dict'] } });
    const g = join(folder, 'g');
    writeFileSync(join(folder, 'ways.dict'), 'toe T OW\n');
    expect(keptOf(await buildIn(folder))).toEqual([false, false, false]);
    const before = statSync(join(g, 'part.fst')).ino;
    appendFileSync(join(folder, 'ways.txt'), 'note\nlow\n');
    appendFileSync(join(folder, 'ways.dict'), 'low L OW\n');
    expect(keptOf(await buildIn(folder))).toEqual([true, false, true]);
    expect(statSync(join(g, 'part.fst')).ino).toBe(before);
    expect([await costOf(g, 'go low'), await faultsOf(g)]).toEqual([expect.any(Number), []]);
    appendFileSync(join(folder, 'top.txt'), '$THING $WAY\n');
    appendFileSync(join(g, 'slots/THING/words.txt'), 'stray 99\n');
    expect(keptOf(await buildIn(folder))).toEqual([false, true, false]);
  });

  it('publishes no part unless all are built, and nothing through a link', async () => {
    const [folder, elsewhere] = [project(), folderWith()];
    writeFileSync(join(folder, 'things.txt'), 'unsayable\n');
    expect((await failureOf(buildIn(folder))).message).toMatch(/things.txt.*no pronunciation/);
    expect(existsSync(join(folder, 'g'))).toBe(false);
    mkdirSync(join(folder, 'g'));
    symlinkSync(elsewhere, join(folder, 'g/slots'), 'junction');
    expect((await failureOf(buildIn(folder))).message).toMatch(/slots: this is a link/);
    expect(readdirSync(elsewhere)).toEqual([]);
  });

  it.each([
    [
      {
        ...SLOTS,
        $WAY: { phrases: ['$THING'], separate: true },
        $THING: { phrases: ['the $WAY'], separate: true },
      },
      {},
      /used inside itself/,
    ],
    [{ ...SLOTS, $way: SLOTS.$WAY }, {}, /into one folder/],
    [SLOTS, { output: { keep: true } }, /no "output.keep"/],
    [{ ...SLOTS, $OTHER: SLOTS.$WAY }, {}, /does not use the slot "\$OTHER"/],
  ])('refuses %j with %j', async (slots, changes, message) => {
    const folder = project(slots, changes);

    expect((await failureOf(buildIn(folder, { strict: true }))).message).toMatch(message);
  });

  it('refuses a model with a wider context', async () => {
    const system = seeds(50)
      .map((seed) => randomSystem(seed))
      .find(({ model }) => model.left === 2);
    const files = systemFiles(system);
    files['recipe.json'].grammar.slots = { w0: { phrases: ['w1'], separate: true } };
    expect((await failureOf(partsHere(files))).message).toMatch(/one phone of context on each side/);
  });
});

describe('a graph in parts', async () => {
  const [folder, other] = [
    project(),
    project({ ...SLOTS, $WAY: { phrases: ['write', 'right off'], separate: true } }),
  ];
  const [g, otherWay] = [join(folder, 'g'), join(other, 'g/slots/WAY')];
  for (const one of [folder, other]) await buildIn(one);
  const run = (...args) => hclg(args, { cwd: folder });
  const [scores, said] = [inProject('data/demo/scores.ark'), 'demo3 go to the right'];

  it('is searched without linking, and switched between utterances', () => {
    const third = (...flags) =>
      run('decode', 'g', scores, ...flags)
        .stdout.trim()
        .split('\n')[2];
    expect(third()).toBe(said);
    expect(third('--slot', 'WAY=off')).toBe('demo3 turn the fan on');
    writeFileSync(join(folder, 'switches'), `demo1 $WAY off\ndemo3 WAY ${otherWay}\n`);
    const lines = run('decode', 'g', scores, '--switches', 'switches').stdout.trim().split('\n');
    expect(lines.map((line) => line.split(' ')[1])).toEqual(['turn', 'turn', 'go']);
    expect(lines[2]).toMatch(/go (write|right off)$/);
  });

  it('keeps its words and its earlier graphs as a program switches it', async () => {
    const parts = await openParts(g);
    const first = parts.graph;
    const silence = { numFrames: 40, numPdfs: 200, logLikelihoods: new Float32Array(8000) };
    const best = (graph) =>
      decode(graph, silence, { beam: Infinity }).words.map((label) => parts.words.symbol(label));
    const before = best(first);
    await parts.fill('THING', false);
    await parts.fill('$WAY', otherWay);
    expect((await failureOf(parts.fill('WAYS', false))).message).toMatch(/Did you mean "WAY"/);
    expect([best(first), best(parts.graph).join(' ')]).toEqual([
      before,
      expect.stringMatching(/^go (write|right off)$/),
    ]);
  });

  it('is understood by score, info, check and verify, linked or not', async () => {
    expect(run('score', 'g', 'go to the right').stdout).toMatch(/right +R AY T/);
    expect(run('score', 'g', 'go left', '--slot', `WAY=${otherWay}`).status).toBe(1);
    expect(run('info', 'g').stdout).toMatch(/slot \$WAY +\d+ states and [\d,]+ arcs more/);
    const check = (...flags) =>
      run('check', 'recipe.json', '--baseline', 'sizes.json', '--no-cache', ...flags);
    check('--update');
    appendFileSync(join(folder, 'ways.txt'), 'to the left light\n');
    expect(check()).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/\$WAY HCLG.*grew[\s\S]*ways.txt/),
    });
    await buildIn(folder);
    expect(run('link', 'g', '--out', 'linked').status).toBe(0);
    expect([await faultsOf(g), await faultsOf(join(folder, 'linked'))]).toEqual([[], []]);
  });

  it('fails verify if a slot is not the one of its recipe', async () => {
    const mixed = project();
    await buildIn(mixed);
    writeFileSync(join(mixed, 'g/slots/WAY/part.fst'), readFileSync(join(g, 'slots/THING/part.fst')));
    expect((await faultsOf(join(mixed, 'g'))).join()).toMatch(/was built with.*sampled sentences are wrong/);
  });

  it('refuses parts that do not fit', async () => {
    const scaled = project(SLOTS, { output: { selfLoopScale: 0.5 } });
    await buildIn(scaled);
    const complaint = async (top, options, out = folderWith()) =>
      (await failureOf(link(top, out, options))).message;
    expect(await complaint(g, { slots: { WAY: join(scaled, 'g/slots/WAY') } })).toMatch(
      /another model.*selfLoopScale/,
    );
    expect(await complaint(g, { slots: { WAY: g } })).toMatch(/top part of a graph/);
    expect(await complaint(g, { slots: { WAY: (await buildFiles(demoFiles())).out } })).toMatch(
      /a whole graph/,
    );
    expect(await complaint(otherWay)).toMatch(/cannot stand alone/);
    expect(await complaint(g, { slots: { WAY: false, THING: false } })).toMatch(/no sentence is left/);
    expect(await complaint(g, { grammar: true })).toMatch(/needs a left-biphone model/);
    expect(await complaint(g, {}, g)).toMatch(/replace one of its own parts/);
  });
});

describe.skipIf(lacks('reference'))("Kaldi's nonterminals", () => {
  const at = (name) => referenceData('kaldi/nonterminals', name);
  const kaldis = { slots: { contact: at('graph-contact') }, phones: at('lang-top/phones.txt') };

  it("link as Kaldi's make-grammar-fst links them, whoever built them", async () => {
    const [top, contact] = [folderWith(), folderWith()];
    const model = referenceData('kaldi/chain-swedish/model');
    await mkgraph(at('lang-top'), model, top, { selfLoopScale: 1 });
    await mkgraph(at('lang-contact'), model, contact, { selfLoopScale: 1 });
    for (const [folder, options] of [
      [at('graph-top'), kaldis],
      [top, { slots: { contact } }],
      [at('graph-top'), { ...kaldis, slots: { contact } }],
    ])
      expect(compareGraphs(await linkHere(folder, options), at('expanded'), 50).status).toBe(0);
  });

  it("make the grammar file that Kaldi makes, but for what OpenFst knows of its machines' properties", async () => {
    const out = await linkHere(at('graph-top'), { ...kaldis, grammar: true });
    const [ours, theirs] = [out, at('expanded')].map((folder) => readFileSync(join(folder, 'HCLG.gra')));
    for (const bytes of [ours, theirs])
      for (let at = bytes.indexOf('standard'); at >= 0; at = bytes.indexOf('standard', at + 1))
        bytes.fill(0, at + 16, at + 24);
    expect(ours.equals(theirs)).toBe(true);
  });
});

it("parts in Kaldi's format have the shape that its decoders require, and one numbering of words", async () => {
  const system = seeds(90)
    .map((seed) => randomSystem(seed))
    .find(({ model, silence }) => model.left === 1 && model.right === 0 && silence);
  const files = kaldiFiles(system).files;
  const slots = { w0: { phrases: ['w1 new', 'w1'], extra: ['new.dict'], separate: true } };
  Object.assign(files['recipe.json'].grammar, { slots });
  const { out, report } = await partsHere({ ...files, 'new.dict': 'new a b\n' });
  const [topWords, slotWords] = [tableOf(out, 'words.txt'), tableOf(out, 'slots/w0/words.txt')];
  expect([...slotWords]).toEqual([...topWords, ['new', expect.any(Number)]]);
  expect(tableOf(out, 'phones.txt').get('#nonterm:w0')).toBe(report.part.offset + 4);
  for (const folder of [out, join(out, 'slots/w0')]) {
    const fst = await loadFst(join(folder, 'HCLG.fst'));
    const labelsAt = (state) => [...fst.input.subarray(fst.firstArc[state], fst.firstArc[state + 1])];
    const symbolOf = (label) => (label < 1e7 ? 0 : Math.floor((label - 1e7) / 1000) - report.part.offset);
    const special = [...fst.finalWeight.keys()].filter((state) => labelsAt(state).some(symbolOf));
    expect(special.length).toBeGreaterThan(1);
    for (const state of special) {
      const [symbol, ...others] = new Set(labelsAt(state).map(symbolOf));
      expect([others, new Set(labelsAt(state)).size]).toEqual([[], fst.outDegree(state)]);
      expect(fst.final(state)).toBe(symbol === 1 || symbol === 3 ? Infinity : 4096);
    }
  }
});

it('added phrases cost the arcs that they would as one slot', async () => {
  const random = new Random(1);
  const words = ['turn', 'the', 'light', 'on', 'off', 'go', 'left', 'note', 'fan'];
  const phrases = [...new Set(seeds(60).map(() => random.list(3, 3, () => random.pick(words)).join(' ')))];
  const added = await buildFiles(
    demoFiles({
      grammar: { add: phrases.map((one) => ({ words: one, probability: 0.1 / phrases.length })) },
    }),
  );
  const slot = await buildFiles(
    demoFiles({ grammar: { add: [{ words: '$ALL', probability: 0.1 }], slots: { $ALL: { phrases } } } }),
  );
  expect(graphBytes(added.out).length).toBe(graphBytes(slot.out).length);
  await expectSamePaths(added.out, slot.out, 1);
});
