import fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build, link, mkgraph } from '../../dist/index.js';
import { verify } from '../../src/check/verify.js';
import { scoreSentence } from '../../src/decode/score-sentence.js';
import { convertNgrams } from '../../src/library/ngram-files.js';
import { openFolder } from '../../src/pipeline/open-folder.js';
import { failureOf, folderWith, inProject } from '../helpers/files.js';
import { linesOf, tableOf } from '../helpers/graphs.js';
import { lacks } from '../helpers/requirements.js';
import { hclg } from '../helpers/run.js';
import { arpaEntries, probabilityIn, unnormalized } from '../helpers/texts.js';
import { voskModelFiles } from '../helpers/tone-models.js';
import {
  DICTIONARY,
  download,
  filesIn,
  LARGE_ARPA,
  RNNLM_FEATURES,
  rnnlmTables,
  SMALL_ARPA,
  UNITS,
  under,
} from '../helpers/vosk-models.js';
import { zipOf } from '../helpers/zip.js';

const [SMALL, BIG] = [await download('small'), await download('big')];
const KINDS = [
  ['small', SMALL],
  ['big', BIG],
];
const USERS = { 'new.dict': 'abca = ab ca\nccab = cc ab\n', 'abca.txt': 'abca\n', 'ccab.txt': 'cc ccab\n' };

/** A folder with a download as `m`, and ways to build from it and to look at the result. */
function project(model, others = {}) {
  const folder = folderWith({ ...under('m', model), ...USERS, ...others });
  const at = (...path) => join(folder, ...path);
  const own = 'graph/Gr.fst' in model ? 'graph/Gr.fst' : 'Gr.fst' in model ? 'Gr.fst' : 'rescore/G.fst';
  const write = ({ from = 'm', text = 'abca.txt', grammar = {}, output = {}, ...sections } = {}) => {
    const recipe = {
      grammar: { path: `${from}/${own}`, mix: [{ path: text, weight: 0.1 }], ...grammar },
      lexicon: { extra: ['new.dict'] },
      model: { format: 'vosk', path: from },
      output: { target: 'vosk', ...output },
      ...sections,
    };
    fs.writeFileSync(at('recipe.json'), JSON.stringify(recipe));
    return at('recipe.json');
  };
  const buildInto = async (out, changes, options) => {
    const warnings = [];
    const onEvent = ({ warning }) => warning && warnings.push(`${warning.cause}. ${warning.remedy}`);
    return { ...(await build(write(changes), { out: at(out), onEvent, ...options })), warnings };
  };
  const says = async (out, sentence) =>
    (await scoreSentence(await openFolder(at(out)), sentence.split(' '))).sayable;
  const faults = async (out) =>
    (await verify(await openFolder(at(out)), undefined, { samples: 20, seed: 1 })).flatMap(
      (check) => check.faults,
    );
  const ngrams = async (out, name = 'G.carpa') => {
    await convertNgrams(at(out, 'rescore', name), at('shown.arpa'), { words: at(out, 'graph/words.txt') });
    return arpaEntries(at('shown.arpa'));
  };
  const machines = (out) =>
    Object.fromEntries(
      Object.entries(filesIn(at(out))).filter(([name]) => /\.(fst|carpa)$|words.txt$/.test(name)),
    );
  const unpack = (files) => fs.cpSync(folderWith(files), at('m'), { recursive: true });
  return { at, write, buildInto, says, faults, ngrams, machines, unpack };
}
const asBuffers = (files) => filesIn(folderWith(files));
const CLOSED = { grammar: { path: 'ccab.txt', mix: undefined } };

describe('a whole model', () => {
  it.each(KINDS)('has the files of a %s download, which is left as it was', async (_, model) => {
    const extra = { README: 'about', 'ivector/final.ie': 'x' };
    const { at, buildInto, says, faults } = project({ ...model, ...extra });
    expect((await buildInto('new', {}, { strict: true })).settings.target).toBe('vosk');
    expect(filesIn(at('m'))).toEqual(asBuffers({ ...model, ...extra }));
    const written = filesIn(at('new'));
    expect(Object.keys(written)).toEqual(expect.arrayContaining(Object.keys({ ...model, ...extra })));
    expect(written['am/final.mdl']).toEqual(model['am/final.mdl']);
    expect('graph/HCLG.fst' in written).toBe(model === BIG);
    expect([await says('new', 'ab abca'), await faults('new')]).toEqual([true, []]);
    expect(hclg(['info', at('new')]).stdout).toMatch(/target +vosk/);
  });

  it.each(KINDS)('can be updated again, elsewhere or in place, if %s', async (_, model) => {
    const { buildInto, says, faults, machines } = project(model);
    await buildInto('new');
    const again = { from: 'new', text: 'ccab.txt', lexicon: { extra: ['new.dict'] } };
    await buildInto('newer', again);
    await buildInto('new', again);
    await buildInto('new', again);
    expect([await says('newer', 'abca ccab'), await faults('new')]).toEqual([true, []]);
    expect(machines('new')).toEqual(machines('newer'));
  });

  it('replaces an earlier one of the other kind, and leaves nothing of it', async () => {
    const [big, small] = [project(BIG), project(SMALL)];
    await big.buildInto('new');
    await small.buildInto('new');
    await build(small.write(), { out: big.at('new') });
    expect(Object.keys(filesIn(big.at('new'))).sort()).toEqual(Object.keys(filesIn(small.at('new'))).sort());
  });

  it('that was updated in place, and then written again, is a source as it stands', async () => {
    const { at, buildInto, says } = project(SMALL);
    await buildInto('new');
    await buildInto('new/graph', { from: 'new' });
    fs.rmSync(at('new/am'), { recursive: true });
    await buildInto('new', { text: 'ccab.txt' });
    await buildInto('last', { from: 'new', text: 'ccab.txt' });
    expect([await says('last', 'ccab'), await says('last', 'abca')]).toEqual([true, false]);
  });

  it.skipIf(lacks('posix'))("knows the model's own grammar by another path", async () => {
    const { at, buildInto, machines } = project(BIG);
    fs.symlinkSync(at('m'), at('link'));
    await buildInto('one');
    await buildInto('two', { grammar: { path: 'link/rescore/G.fst' } });
    expect(machines('two')).toEqual(machines('one'));
  });

  it('comes from a zip, and keeps the older layout', async () => {
    const zipped = project(BIG, { 'a.zip': zipOf(under('x', BIG)) });
    await zipped.buildInto('one');
    await zipped.buildInto('two', { from: 'a.zip/x' });
    expect(zipped.machines('two')).toEqual(zipped.machines('one'));

    const flat = Object.entries(SMALL).map(([name, content]) => [name.split('/')[1], content]);
    const { at, buildInto, says } = project({ ...Object.fromEntries(flat), 'mfcc.conf': '' });
    for (const out of ['new', 'new', 'm', 'm']) await buildInto(out);
    expect(fs.readdirSync(at('new'))).toEqual(expect.arrayContaining(['final.mdl', 'mfcc.conf', 'HCLr.fst']));
    expect(fs.readdirSync(at('new')).join()).not.toContain('set-aside');
    expect([await says('new', 'abca'), await says('m', 'abca')]).toEqual([true, true]);
  });

  it('is only its graph in a folder named graph, with a warning if the second pass will not fit', async () => {
    const { at, buildInto } = project(BIG);
    expect((await buildInto('out/graph')).warnings).toEqual([
      expect.stringMatching(/rescore\/ will not fit/),
    ]);
    expect([fs.readdirSync(at('out')), fs.existsSync(at('out/graph/HCLG.fst'))]).toEqual([['graph'], true]);
  });

  it("refuses what a small model's pair cannot have", async () => {
    const failure = await failureOf(project(SMALL).buildInto('new', { output: { fstType: 'vector' } }));
    expect(failure.message).toMatch(/"output.fstType" cannot be set for this model's look-ahead pair/);
  });
});

describe('the second pass', () => {
  const CA_BC = (entries) => probabilityIn(entries, ['ca'], 'bc');

  it("subtracts the graph's own grammar, and adds the download's larger one with the text mixed in", async () => {
    const { at, buildInto, ngrams } = project(BIG);
    await buildInto('new', { output: { keep: ['G'] } });
    const [first, second] = [await ngrams('new', 'G.fst'), await ngrams('new')];
    const print = (path) =>
      hclg(['fst', 'print', '--numeric', at(path)])
        .stdout.split('\n')
        .sort();
    // The kept stage ends on an arc of its own, where the file has a final weight.
    const isCommon = (line) => /^\d+\t\d+\t[1-8]\t/.test(line);
    expect(print('new/rescore/G.fst').filter(isCommon)).toEqual(
      print('new/graph/stages/G.fst').filter(isCommon),
    );
    expect(CA_BC(first)).toBeCloseTo(0.9 * 0.2, 3);
    expect(CA_BC(second)).toBeCloseTo(0.9 * 0.5, 3);
    expect(probabilityIn(second, [], 'abca')).toBeCloseTo(0.1 * 0.5, 3);
    expect(unnormalized(second)).toEqual([]);
    expect([...tableOf(at('new/graph/words.txt'))].slice(0, -1)).toEqual([
      ...tableOf(at('m/graph/words.txt')),
    ]);
  });

  it('has added words, phrases and [unk]', async () => {
    const { buildInto, ngrams, faults } = project(BIG);
    const add = [
      { words: 'abca', probability: 0.05 },
      { words: 'bc ccab', probability: 0.01 },
      { words: 'cc', boost: 2 },
    ];
    await buildInto('new', { grammar: { mix: undefined, add, reject: true } });
    const second = await ngrams('new');
    const alone = (word) => probabilityIn(second, [], word);
    expect(alone('abca')).toBeCloseTo(0.05, 2);
    expect(alone('bc') * probabilityIn(second, ['bc'], 'ccab')).toBeCloseTo(0.01, 3);
    expect(alone('cc') / alone('ab')).toBeCloseTo(2, 2);
    expect(alone('[unk]')).toBeCloseTo(0.01, 3);
    expect(await faults('new')).toEqual([]);
  });

  it('is the mixture before pruning, or what the recipe names', async () => {
    const lacking = LARGE_ARPA.replace('-0.699 cc\n', '')
      .replace('1=6', '1=5')
      .replace('-0.301 ca', '-0.1 ca');
    const { buildInto, ngrams, faults } = project(BIG, { 'large.arpa': LARGE_ARPA, 'other.arpa': lacking });
    await buildInto('pruned', { grammar: { path: 'large.arpa', mix: undefined, prune: { ngrams: 0 } } });
    expect(CA_BC(await ngrams('pruned', 'G.fst'))).toBeCloseTo(0.2, 3);
    expect(CA_BC(await ngrams('pruned'))).toBeCloseTo(0.5, 3);
    const { warnings } = await buildInto('named', { grammar: { rescore: { path: 'other.arpa' } } });
    expect(warnings).toEqual([expect.stringMatching(/lacks 1 word of the graph.*"cc"/)]);
    expect(CA_BC(await ngrams('named'))).toBeGreaterThan(0.6);
    expect(await faults('named')).toEqual([]);
  });

  it.each([
    ['a text', { path: 'ccab.txt', format: 'text', smoothing: 'witten-bell' }],
    ['a model', { path: 'small.arpa' }],
  ])("keeps what the download knew, beside %s of the user's", async (_, grammar) => {
    const { buildInto, ngrams, faults } = project(BIG, { 'small.arpa': SMALL_ARPA });
    await buildInto('new', { grammar: { ...grammar, mix: undefined } });
    expect([CA_BC(await ngrams('new')) > 0.3, await faults('new')]).toEqual([true, []]);
  });

  it.each([
    ['a list', CLOSED],
    ['an n-gram with a slot', { grammar: { slots: { cc: { phrases: ['ab ab'] } } } }],
  ])('is left out for %s, and the build says so', async (_, changes) => {
    const { at, buildInto } = project(BIG);
    const { notes } = await buildInto('new', changes);
    expect([notes, fs.existsSync(at('new/rescore'))]).toEqual([
      [expect.stringMatching(/no second pass/)],
      false,
    ]);
  });

  it('goes by the numbers of a pair, if one is asked for there', async () => {
    const { buildInto, ngrams, faults } = project(SMALL, { 'large.arpa': LARGE_ARPA });
    await buildInto('new', { grammar: { rescore: { path: 'large.arpa' } } });
    expect(CA_BC(await ngrams('new'))).toBeCloseTo(0.45, 3);
    expect(probabilityIn(await ngrams('new', 'G.fst'), ['ab'], 'ca')).toBeCloseTo(0.45, 3);
    expect(await faults('new')).toEqual([]);
  });

  it("leaves a pair only the grammar's words, since Vosk rescores run-time grammars too", async () => {
    const { at, buildInto } = project(SMALL, { 'large.arpa': LARGE_ARPA });
    const rescore = { path: 'large.arpa' };
    await buildInto('new', { grammar: { path: 'ccab.txt', format: 'text', mix: undefined, rescore } });
    const words = [...tableOf(at('new/graph/words.txt')).keys()].filter((word) => /^\w/.test(word));
    expect(words.sort()).toEqual(['cc', 'ccab']);
  });

  it("that is the download's, beside a new graph, fails verify", async () => {
    const { at, buildInto, faults } = project(BIG);
    await buildInto('new');
    fs.cpSync(at('m/rescore'), at('new/rescore'), { recursive: true });
    expect(await faults('new')).toEqual(
      expect.arrayContaining(
        ['fst', 'carpa'].map((end) => expect.stringMatching(`G.${end} lacks words .*"abca"`)),
      ),
    );
  });
});

describe('an RNNLM', () => {
  const NETWORK = { 'final.raw': 'network', 'feat_embedding.final.mat': 'embedding' };
  const RNNLM = { ...NETWORK, ...rnnlmTables(BIG['graph/words.txt']) };

  it('keeps its rows, gets one for a new word, and moves <brk> after that', async () => {
    const { at, buildInto } = project({ ...BIG, ...under('rnnlm', RNNLM) });
    await buildInto('new', { text: 'ccab.txt' }, { strict: true });
    const [before, after] = ['m', 'new'].map((model) => linesOf(at(model, 'rnnlm/word_feats.txt')));
    expect(after.slice(0, -2)).toEqual(before.slice(0, -1));
    const label = tableOf(at('new/graph/words.txt')).get('ccab');
    // 0.2 + 0.01 × ln 1e-7 for its frequency, 4 × 0.02 for its length, and then c…, …ab… and …b.
    expect(after.slice(-2)).toEqual([
      `${label}\t0 0.01 4 0.0388 5 0.08 7 0.4 8 0.1 9 0.6`,
      before.at(-1).replace(/^\d+/, label + 1),
    ]);
    expect(linesOf(at('new/rnnlm/special_symbol_opts.conf'))).toContain(`--brk-symbol=${label + 1}`);
  });

  it('with no features.txt is kept for its own words, and left out for new ones', async () => {
    const { 'features.txt': _, ...shipped } = RNNLM;
    const { at, buildInto } = project({ ...BIG, ...under('rnnlm', shipped) }, { 'old.txt': 'ab cc\n' });
    expect((await buildInto('m/graph')).warnings).toEqual([
      expect.stringMatching(/no features.txt.*"abca".*RNNLM is left out/),
    ]);
    expect(fs.existsSync(at('m/rnnlm/final.raw'))).toBe(false);
    expect((await buildInto('m/graph', { text: 'old.txt' })).warnings).toEqual([]);
    for (const [name, content] of Object.entries(shipped))
      expect(fs.readFileSync(at('m/rnnlm', name), 'utf8')).toBe(content);
  });
});

describe('an update package', () => {
  const {
    'model/am/final.mdl': mdl,
    'model/am/tree': tree,
    'model/am/phones.txt': phones,
  } = voskModelFiles(UNITS);
  const words = String(BIG['graph/words.txt']);
  const PACKAGE = {
    'db/xx.dic': `${DICTIONARY}abab a b a b\ncaca c a c a\n`,
    'db/xx.lm': LARGE_ARPA.replace('1=6', '1=7').replace('-0.699 cc', '-0.699 cc\n-5 cab'),
    'db/extra.txt': 'ab abc\n',
    'db/phone/optional_silence.txt': '_\n',
    ...under('exp/chain/tdnn', { 'final.mdl': mdl, tree, 'phones.txt': phones }),
    ...under('exp/rnnlm', {
      'final.raw': 'network',
      'feat_embedding.final.mat': 'embedding',
      'unigram_probs.txt': words.replace(/^\S+ (\d+)/gm, '$1 0.1'),
      'config/words.txt': words,
      'config/features.txt': RNNLM_FEATURES,
    }),
  };
  const run = (files, out) => {
    const cwd = folderWith(files);
    hclg(['init', 'p'], { cwd });
    return { cwd, ...hclg(['build', 'p/recipe.json', '--out', out], { cwd }) };
  };

  it('gives the files that it has, names the others, and guesses only for its text', () => {
    const { cwd, stderr } = run(under('p', PACKAGE), 'new');
    expect(stderr).toMatch(/cannot load the new model without conf\/model.conf, conf\/mfcc.conf,/);
    const written = filesIn(join(cwd, 'new'));
    expect(Object.keys(written)).toEqual(expect.arrayContaining(['am/final.mdl', 'rescore/G.carpa']));
    expect(String(written['graph/guesses.dict']).match(/^\S+/gm)).toContain('abc');
    expect(String(written['graph/missing-words.txt'])).toMatch(/^cab /);
    // 0.2 + 0.01 × ln 0.1 for its frequency.
    expect(String(written['rnnlm/word_feats.txt'])).toContain('\t0 0.01 4 0.177 5 0.04 6 0.3 8 0.1 9 0.6\n');
    expect(hclg(['verify', 'new'], { cwd }).status).toBe(0);
  });

  it('gives an extractor, and misses one only if the network takes i-vectors', () => {
    const conf = { 'conf/model.conf': '', 'conf/mfcc.conf': 'low', 'conf/mfcc_hires.conf': 'high' };
    const network = {
      'exp/chain/tdnn/final.mdl': mdl.replace('input-node', 'input-node name=ivector dim=1\ninput-node'),
    };
    const extractor = under('exp/chain/extractor', {
      'final.ie': '',
      splice_opts: '--left-context=3 --right-context=3',
    });
    expect(run(under('p', { ...PACKAGE, ...conf }), 'new').stderr).not.toMatch(/cannot load/);
    const { cwd, stderr } = run(under('p', { ...PACKAGE, ...conf, ...network, ...extractor }), 'new');
    expect(stderr).toMatch(/without ivector\/final.dubm, /);
    expect(linesOf(cwd, 'new/ivector/splice.conf')).toEqual(['--left-context=3', '--right-context=3']);
    expect(linesOf(cwd, 'new/conf/mfcc.conf')).toEqual(['high']);
  });

  it.each(KINDS)('builds the kind of graph that a %s download has, into it', (_, model) => {
    const { cwd, status } = run(
      { ...under('p', PACKAGE), ...under('m', model) },
      model === BIG ? 'm/graph' : 'm',
    );
    expect([
      status,
      hclg(['verify', 'm'], { cwd }).status,
      hclg(['score', 'm', 'abc'], { cwd }).status,
    ]).toEqual([0, 0, 0]);
    for (const name of ['graph/HCLG.fst', 'rescore/G.carpa'])
      expect(fs.existsSync(join(cwd, 'm', name))).toBe(model === BIG);
  });
});

describe('a build in place', () => {
  const asideIn = (folder) => Object.keys(filesIn(folder)).filter((name) => name.includes('set-aside'));
  const expectKept = (folder, model) => {
    const contents = Object.values(filesIn(folder));
    for (const [name, content] of Object.entries(asBuffers(model)))
      expect(
        contents.some((other) => other.equals(content)),
        name,
      ).toBe(true);
  };

  it.each([
    ['vosk', SMALL],
    ['vosk', BIG],
    ['vosk-lookahead', SMALL],
    ['kaldi', BIG],
  ])('for the target %s starts from the download each time, whatever the dates', async (target, model) => {
    const { at, buildInto, machines, faults } = project(model);
    await buildInto('expected', { text: 'ccab.txt' });
    await buildInto('m/graph', { output: { target } });
    for (const [i, name] of Object.keys(filesIn(at('m'))).entries())
      fs.utimesSync(at('m', name), 1, i % 2 ? 1 : Date.now() / 1000 + 60);
    await buildInto('m/graph', { text: 'ccab.txt', output: { target } });
    expect([machines('m'), await faults('m')]).toEqual([machines('expected'), []]);
    expect(asideIn(at('m')).filter((name) => /set-aside-/.test(name))).toEqual([]);
    expectKept(at('m'), model);
  });

  it('sets the second pass aside for a list, and has it back for an n-gram', async () => {
    const { at, buildInto, machines } = project(BIG);
    await buildInto('expected');
    await buildInto('m/graph', CLOSED);
    expect(fs.readdirSync(at('m/rescore')).sort()).toEqual(['G.carpa.set-aside', 'G.fst.set-aside']);
    await buildInto('m');
    expect(machines('m')).toEqual(machines('expected'));
  });

  it.each(KINDS)('takes a %s download that is unpacked over it, even an earlier one', async (_, model) => {
    const { at, buildInto, machines, says, unpack } = project(model);
    await buildInto('other', { text: 'ccab.txt' });
    await buildInto('m/graph');
    const first = machines('m');
    const other = filesIn(at('other'));
    unpack(Object.fromEntries(Object.keys(model).map((name) => [name, other[name]])));
    await buildInto('m/graph');
    expect(await says('m', 'abca ccab')).toBe(true);
    unpack(model);
    await buildInto('m/graph');
    await buildInto('m/graph');
    expect(machines('m')).toEqual(first);
  });

  it('is not taken from the cache once another download is unpacked', async () => {
    const { at, buildInto, says, unpack } = project(SMALL);
    const options = { cache: { folder: at('cache') } };
    await buildInto('other', { text: 'ccab.txt' });
    await buildInto('m/graph');
    await buildInto('graph', {}, options);
    expect((await buildInto('graph', {}, options)).cached).toBe(true);
    unpack(Object.fromEntries(Object.keys(SMALL).map((name) => [name, fs.readFileSync(at('other', name))])));
    await buildInto('graph', {}, options);
    expect(await says('graph', 'ccab')).toBe(true);
  });

  it('refuses files that are not one set, and takes one that was put back', async () => {
    const { at, buildInto, machines } = project(SMALL);
    await buildInto('other', { text: 'ccab.txt' });
    await buildInto('m/graph');
    const first = machines('m');
    fs.renameSync(at('m/graph/Gr.fst.set-aside'), at('m/graph/Gr.fst'));
    await buildInto('m/graph');
    expect(machines('m')).toEqual(first);
    fs.copyFileSync(at('other/graph/Gr.fst'), at('m/graph/Gr.fst'));
    expect((await failureOf(buildInto('m/graph'))).message).toMatch(
      /not of one set.*Gr.fst came from elsewhere/,
    );
    fs.writeFileSync(at('m/graph/Gr.fst'), first['graph/Gr.fst']);
    fs.rmSync(at('m/graph/HCLr.fst.set-aside'));
    expect((await failureOf(buildInto('m/graph'))).message).toMatch(/HCLr.fst: .*no longer there/);
  });

  it('starts from the last build, and says so, if the originals were all deleted', async () => {
    const { at, buildInto, says } = project(SMALL);
    await buildInto('m/graph');
    for (const name of asideIn(at('m'))) fs.rmSync(at('m', name));
    expect((await buildInto('m/graph', { text: 'ccab.txt' })).notes).toEqual([
      expect.stringMatching(/deleted/),
    ]);
    expect(await says('m', 'abca ccab')).toBe(true);
  });

  it('goes on from what version 0.2.0 built in place', async () => {
    const { at, buildInto, machines, unpack } = project(SMALL);
    await buildInto('expected', { text: 'ccab.txt' });
    unpack(filesIn(inProject('test/fixtures/stored/v1/vosk-in-place')));
    fs.utimesSync(at('m/graph/Gr.fst'), 1, Date.now() / 1000 + 60);
    for (const _ of [1, 2]) await buildInto('m/graph', { text: 'ccab.txt' });
    expect(linesOf(at('m/graph/phones/align_lexicon.txt')).sort()).toEqual(
      linesOf(at('expected/graph/phones/align_lexicon.txt')).sort(),
    );
    expect(Object.keys(machines('m')).sort()).toEqual(Object.keys(machines('expected')).sort());
    expect(hclg(['score', at('m'), 'abca']).status).toBe(1);
  });

  it('keeps the tables that version 0.2.0 wrote just as the model had them, and so did not set aside', async () => {
    const { at, buildInto, machines } = project(BIG);
    await buildInto('expected');
    await buildInto('m/graph');
    const { originals, files, ...report } = JSON.parse(fs.readFileSync(at('m/graph/report.json')));
    expect(Object.keys(originals)).toContain('graph/phones/optional_silence.int');
    fs.writeFileSync(at('m/graph/report.json'), JSON.stringify({ ...report, files }));
    await buildInto('m/graph');
    expect(machines('m')).toEqual(machines('expected'));
    expectKept(at('m'), BIG);
  });

  it.skipIf(lacks('posix'))('writes nothing through a link to a shared rescore/', async () => {
    const { at, buildInto, machines } = project(BIG);
    await buildInto('expected');
    fs.renameSync(at('m/rescore'), at('shared'));
    fs.symlinkSync(at('shared'), at('m/rescore'));
    for (const _ of [1, 2]) await buildInto('m/graph');
    expect(filesIn(at('shared'))['G.carpa']).toEqual(BIG['rescore/G.carpa']);
    expect(machines('m')).toMatchObject(machines('expected'));
  });

  it('that died between the graph and the second pass is finished by the next command', async () => {
    const { at, buildInto, machines, says } = project(BIG);
    await buildInto('new');
    const root = at('m/.hclg-build-00000000-77-abcdef');
    const names = Object.keys(filesIn(at('new'))).filter((name) => /^(graph|rescore)/.test(name));
    fs.rmSync(at('m/graph/HCLG.fst'));
    fs.cpSync(at('new'), join(root, 'new'), { recursive: true });
    fs.writeFileSync(join(root, 'journal.json'), JSON.stringify({ outgoing: names, incoming: names }));
    expect(await says('m/graph', 'abca')).toBe(true);
    expect(machines('m')).toEqual(machines('new'));
  });

  it('never leaves a graph that Vosk would load in place of the new one, or lose grammars to in silence', async () => {
    const big = project(BIG);
    await big.buildInto('m/graph', { output: { target: 'vosk-lookahead' } });
    expect([fs.existsSync(big.at('m/graph/HCLG.fst')), await big.faults('m')]).toEqual([false, []]);
    const { warnings } = await project(SMALL).buildInto('m/graph', { output: { target: 'kaldi' } });
    expect(warnings).toEqual([expect.stringMatching(/ignores every run-time grammar/)]);
  });

  const SLOT = { path: 'ccab.txt', mix: undefined, slots: { cc: { phrases: ['ab'], separate: true } } };
  const OTHER = {
    model: { format: 'kaldi', path: 'model' },
    lexicon: { path: 'dict' },
    grammar: { mix: undefined, path: 'dict.txt' },
  };
  it.each([
    [{ output: { target: 'pdf' } }, /for the target pdf/],
    [{ output: { target: 'kaldi' }, grammar: SLOT }, /graph in parts/],
    [{ output: { target: 'kaldi', selfLoops: false } }, /without self-loops/],
    [{ output: { selfLoops: false } }, /without self-loops/],
    [OTHER, /HMMs are not those of/],
  ])('refuses %j, and changes nothing', async (changes, message) => {
    const { at, buildInto } = project(BIG, {
      ...voskModelFiles(['_', 'a', 'b']),
      dict: 'ab a b\n',
      'dict.txt': 'ab\n',
    });
    expect((await failureOf(buildInto('m/graph', changes))).message).toMatch(message);
    expect(filesIn(at('m'))).toEqual(asBuffers(BIG));
  });

  it('by hclg link sets the second pass aside, and says so', async () => {
    const { at, buildInto, faults } = project(BIG);
    await buildInto('parts', { output: { target: 'kaldi' }, grammar: SLOT });
    expect((await link(at('parts'), at('m/graph'))).warnings).toEqual([
      expect.stringMatching(/loses its second pass/),
    ]);
    expect([fs.existsSync(at('m/rescore/G.carpa')), await faults('m')]).toEqual([false, []]);
    expectKept(at('m'), BIG);
  });

  it("by mkgraph takes the lang folder's G.carpa, or else sets the second pass aside", async () => {
    const dict = {
      'lexicon.txt': `${DICTIONARY}aa a a\n`,
      'silence_phones.txt': '_\n',
      'optional_silence.txt': '_\n',
    };
    const { at, ngrams, faults } = project(BIG, {
      ...under('dict', { ...dict, 'nonsilence_phones.txt': 'a\nb\nc\n' }),
      'small.arpa': SMALL_ARPA,
      'large.arpa': LARGE_ARPA,
    });
    hclg(['lang', '--position-dependent-phones', 'false', at('dict'), 'aa', at('tmp'), at('lang')]);
    const convert = (from, to) => convertNgrams(at(from), at('lang', to), { words: at('lang/words.txt') });
    const run = () => mkgraph(at('lang'), at('m/am'), at('m/graph'), { selfLoopScale: 1 });
    await convert('small.arpa', 'G.fst');
    expect((await run()).warnings).toEqual([expect.stringMatching(/another grammar and is set aside/)]);
    expect(fs.existsSync(at('m/rescore/G.carpa'))).toBe(false);
    await convert('large.arpa', 'G.carpa');
    expect([(await run()).warnings, await faults('m')]).toEqual([[], []]);
    expect(probabilityIn(await ngrams('m'), ['ca'], 'bc')).toBeCloseTo(0.5, 3);
    expectKept(at('m'), BIG);
  });
});
