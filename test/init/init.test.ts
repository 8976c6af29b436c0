import { symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { firstRecipe } from '../../src/init/init.js';
import { failureOf, folderWith } from '../helpers/files.js';
import { kaldiFiles } from '../helpers/kaldi-files.js';
import { buildFiles, hclg } from '../helpers/run.js';
import { randomSystem } from '../helpers/systems.js';
import { zipOf } from '../helpers/zip.js';

const { files } = kaldiFiles(randomSystem(3001));
const under = (folder, contents) =>
  Object.fromEntries(Object.entries(contents).map(([name, content]) => [`${folder}/${name}`, content]));
const MODEL = Object.fromEntries(
  ['final.mdl', 'tree', 'phones.txt'].map((name) => [name, files[`model/${name}`]]),
);
const { 'phones.txt': PHONES, ...NAMELESS } = MODEL;
const LM = files['lm.arpa'];
const LEXICON = files['dict/lexiconp.txt'] ?? files['dict/lexiconp_silprob.txt'];
const DICT = { 'lexicon.txt': LEXICON, 'optional_silence.txt': 'sil\n' };
const SOURCES = { 'data/local/lm.arpa': LM, ...under('data/local/dict', DICT) };

const init = (contents) => firstRecipe(folderWith(contents));
const complaintOf = async (contents) => (await failureOf(init(contents))).message;

describe('in a Kaldi project', () => {
  it('takes the latest model that fits, and says why not the others', async () => {
    const inOrder = {
      'exp/tri3': MODEL,
      'exp/mono': MODEL,
      'exp/mono_ali': MODEL,
      'exp/other': { ...MODEL, 'phones.txt': PHONES.replace(/^(?=[a-z])/gm, 'x') },
      'exp/unfinished': { 'final.mdl': MODEL['final.mdl'] },
    };
    const folder = folderWith(
      Object.assign({}, SOURCES, ...Object.entries(inOrder).map(([name, model]) => under(name, model))),
    );
    for (const [hour, name] of Object.keys(inOrder).entries())
      utimesSync(join(folder, name, 'final.mdl'), 0, 3600 * hour);
    const { recipe, notes } = await firstRecipe(folder);
    expect(recipe).toMatchObject({ lexicon: { path: 'data/local/dict' }, model: { path: 'exp/mono' } });
    expect(notes.at(-1)).toMatch(
      /other \(lacks .*tri3 \(earlier\).*ali \(alignments\).*unfinished \(it has no tree\)/,
    );
  });

  it('goes by the order of training where the dates were lost in copying', async () => {
    const models = ['chain/tdnn', 'chain/tree_sp', 'mono', 'tri4'].map((name) => under(`exp/${name}`, MODEL));
    expect((await init(Object.assign({}, SOURCES, ...models))).recipe.model.path).toBe('exp/chain/tdnn');
  });

  it("takes the last dict folder, the smallest n-gram, and the phones.txt that is the model's", async () => {
    const { recipe } = await init({
      ...SOURCES,
      ...under('data/local/a_dict_nosp', DICT),
      ...under('exp/tri', NAMELESS),
      'data/local/large.arpa': `${LM}\n\n`,
      'data/a/phones.txt': '<eps> 0\na 1\n',
      'data/lang/phones.txt': PHONES,
    });
    const paths = [recipe.grammar.path, recipe.lexicon.path, recipe.model.phones];
    expect(paths).toEqual(['data/local/lm.arpa', 'data/local/dict', 'data/lang/phones.txt']);
  });

  it('points to mkgraph if the sources are gone', () => {
    const cwd = folderWith({ ...under('exp/my tri', MODEL), 'lang/G.fst': 'x', 'lang/L_disambig.fst': 'x' });
    expect(hclg(['init'], { cwd }).stderr).toMatch(/hclg mkgraph .*lang ['"]exp.my tri['"] graph/);
  });

  it.skipIf(process.platform === 'win32')(
    'follows a linked folder, and names a dangling final.mdl',
    async () => {
      const [folder, disk] = [folderWith(SOURCES), folderWith({ 'tri/tree': MODEL.tree })];
      symlinkSync(disk, join(folder, 'exp'));
      symlinkSync('40.mdl', join(disk, 'tri/final.mdl'));
      await expect(firstRecipe(folder)).rejects.toThrow('dangling link: it points to 40.mdl');
    },
  );
});

describe('among downloads', () => {
  it('knows a grammar and a dictionary by their content, and a model in its zip', async () => {
    const contents = {
      'english.zip': zipOf(under('english', MODEL)),
      'one.txt.gz': gzipSync(LM),
      'two.txt.gz': gzipSync(LEXICON),
      'notes.txt': 'these are not phones\n',
    };
    const { recipe } = await init(contents);
    expect([recipe.grammar.path, recipe.lexicon.path]).toEqual(['one.txt.gz', 'two.txt.gz']);
    const { report } = await buildFiles({ ...contents, 'recipe.json': recipe });
    expect(report.inputs.map(({ role }) => role)).toContain('model/tree');
  });

  it("passes over an n-gram of phones, and leaves a model's graph alone", async () => {
    const lms = { 'en-us-phone.lm': LM, 'en-us.lm': `${LM}\n` };
    const { recipe, out } = await init({ ...MODEL, ...lms, 'a.dict': LEXICON, 'graph/HCLG.fst': 'x' });
    expect([recipe.grammar.path, out]).toEqual(['en-us.lm', 'new-graph']);
  });

  it.each([
    [{ 'speech.wav': 'RIFF' }, /"speech.wav", but no grammar/],
    [{ 'a.tar.gz': gzipSync(`${'\0'.repeat(257)}ustar\0`) }, /a.tar.gz: this is a tar.gz/],
    [{ 'a.zip': zipOf(MODEL).subarray(0, 99) }, /a.zip: this zip is truncated/],
    [{ 'lm.txt.gz.part-00': 'x' }, /a piece of a file/],
    [{ ...SOURCES, 'm/final.mdl': 'version https://git-lfs' }, /Git LFS pointer/],
  ])('never writes the demo, case %#', async (contents, cause) => {
    expect(await complaintOf(contents)).toMatch(cause);
  });

  it('writes the demo in a new npm project', async () => {
    expect((await init({ 'package.json': {}, 'README.md': '' })).files).toHaveProperty(['commands.arpa']);
  });
});

describe('with a Vosk model', () => {
  const GRAPH = { 'HCLr.fst': 'x', 'Gr.fst': 'x' };
  const SMALL = { 'am/final.mdl': MODEL['final.mdl'], 'conf/model.conf': '', ...under('graph', GRAPH) };
  const STATIC = { 'am/final.mdl': MODEL['final.mdl'], 'graph/HCLG.fst': 'x' };

  it.each([
    ['the folder itself', SMALL, '.', 'graph/Gr.fst'],
    ['beside its zip', { ...under('m', SMALL), 'a.zip': zipOf(SMALL) }, 'm', 'm/graph/Gr.fst'],
    ['zipped', { 'a.zip': zipOf(under('m', SMALL)) }, 'a.zip/m', 'a.zip/m/graph/Gr.fst'],
    ['flat', under('m', { ...GRAPH, 'final.mdl': 'x', 'mfcc.conf': '' }), 'm', 'm/Gr.fst'],
  ])('%s', async (_, contents, path, grammar) => {
    const model = { format: 'vosk', path };
    const recipe = { grammar: { path: grammar }, model, output: { target: 'vosk' } };
    expect(await init(contents)).toMatchObject({ recipe, out: 'new-model' });
  });

  const PROSE = 'Please enter your password followed by the pound key.\nAll circuits are busy now.\n';
  it.each([
    [{ 'domain.txt': 'call home\n' }, ['domain.txt']],
    [{ 'notes.txt': PROSE, 'domain-2.txt': 'a b\n', 'README.txt': PROSE }, ['domain-2.txt', 'notes.txt']],
    [
      { 'notes.txt': PROSE, 'new-words.txt': 'kaldi\n', 'phrases.txt': PROSE },
      ['new-words.txt', 'notes.txt'],
    ],
  ])('mixes the prose of %j into its grammar, and says how to get a closed list', async (files, texts) => {
    const { recipe, notes } = await init({ ...under('m', SMALL), ...files });
    expect(recipe.grammar).toEqual({ path: 'm/graph/Gr.fst', mix: texts.map((path) => ({ path })) });
    expect(notes.join()).toMatch(/to recognize only the lines of a file/);
  });

  it.each(['phrases.txt', 'sentences.txt', 'commands.txt', 'mine.csv'])('keeps %s closed', async (name) => {
    const { recipe, notes } = await init({ ...under('m', SMALL), [name]: PROSE });
    expect(recipe.grammar).toEqual({ path: name });
    expect(notes.join()).toMatch(/To keep all that the model knows/);
  });

  it("takes the user's phrases and words", async () => {
    const { recipe } = await init({ ...under('m', SMALL), 'mine.txt': 'call home\n', 'new.dic': 'ab a b\n' });
    expect([recipe.grammar.path, recipe.lexicon]).toEqual(['mine.txt', { extra: ['new.dic'], guess: true }]);
  });

  it("mixes a list of new words into the model's own grammar", async () => {
    const { recipe } = await init({ ...under('m', SMALL), 'new-words.txt': 'kaldi\nvosk\n' });
    expect(recipe.grammar).toEqual({ path: 'm/graph/Gr.fst', mix: [{ path: 'new-words.txt' }] });
  });

  it('needs a tree if it has only HCLG.fst', async () => {
    expect(await complaintOf(STATIC)).toContain('only a finished HCLG.fst and no tree');
    const { recipe } = await init({ ...STATIC, 'am/tree': MODEL.tree, 'rescore/G.fst': 'x' });
    expect([recipe.grammar.path, recipe.output.target]).toEqual(['rescore/G.fst', 'vosk']);
  });

  const PACKAGE = {
    ...under('db', { 'en.dic': LEXICON, 'en.lm.gz': gzipSync(LM), 'extra.txt': 'a b\n' }),
    'db/phone/optional_silence.txt': 'sil\n',
    ...under('exp/chain/tdnn', MODEL),
  };

  it('knows an update package', async () => {
    expect((await init(PACKAGE)).recipe).toEqual({
      grammar: {
        path: 'db/en.lm.gz',
        mix: [{ path: 'db/extra.txt', weight: 0.05, order: 4, smoothing: 'witten-bell' }],
        prune: { threshold: 3e-8, order: 3 },
      },
      lexicon: { path: 'db', guess: 'texts' },
      model: { format: 'kaldi', path: 'exp/chain/tdnn' },
      output: { target: 'vosk' },
    });
  });

  it("follows a package's own script", async () => {
    const script = [
      'ngram-count -kndiscount -order 5 -text db/extra.txt -lm a',
      '# ngram -lm db/en.lm.gz -mix-lm a -lambda 0.1 -write-lm b',
      'ngram -order 5 -lm db/large.lm -mix-lm a \\\n  -lambda 0.8 -write-lm b',
      'ngram -order 4 -lm b -prune 1e-7 -write-lm c',
    ];
    const files = { ...PACKAGE, 'db/large.lm': `${LM}${'\n'.repeat(999)}` };
    expect((await init({ ...files, 'compile-graph.sh': script.join('\n') })).recipe.grammar).toEqual({
      path: 'db/large.lm',
      mix: [{ path: 'db/extra.txt', weight: 0.2, order: 5, smoothing: 'kneser-ney' }],
      prune: { threshold: 1e-7, order: 4 },
    });
    const { notes } = await init({ ...files, 'compile-graph.sh': script.join('\n').replace('0.8', '$l') });
    expect(notes.join()).toMatch(/weight 0.05, as in the usual compile-graph.sh/);
  });
});
