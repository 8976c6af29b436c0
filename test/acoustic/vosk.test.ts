import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build } from '../../dist/index.js';
import { beginModel } from '../../src/acoustic/read-model.js';
import { scoreSentence } from '../../src/decode/score-sentence.js';
import { Inputs } from '../../src/io/inputs.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { openFolder } from '../../src/pipeline/open-folder.js';
import { WorkerPool } from '../../src/pipeline/threads/pool.js';
import { failureOf, folderWith } from '../helpers/files.js';
import { expectGraphMeans, graphBytes, linesOf, tableOf } from '../helpers/graphs.js';
import { kaldiFiles } from '../helpers/kaldi-files.js';
import { seeds } from '../helpers/random.js';
import { lacks, referenceData } from '../helpers/requirements.js';
import { buildFiles, compareGraphs, hclg, shell } from '../helpers/run.js';
import { randomSystem, SILENCE } from '../helpers/systems.js';
import { voskModelFiles } from '../helpers/tone-models.js';

const costIn = async (folder, sentence) =>
  (await scoreSentence(await openFolder(folder), sentence.split(' '))).cost;

/** Builds a look-ahead pair, and keeps of the model only what a small Vosk model ships. */
async function shipped(files) {
  const { out } = await buildFiles(files);
  const kept = ['HCLr.fst', 'Gr.fst', 'words.txt'].map((name) => [
    `m/graph/${name}`,
    readFileSync(join(out, name)),
  ]);
  return { 'm/am/final.mdl': files['model/final.mdl'], ...Object.fromEntries(kept) };
}

describe('a Vosk model with no tree, dictionary or phone names', () => {
  const systems = seeds(120).map((seed) => randomSystem(7000 + seed, { transitionScale: 1 }));
  // Without word positions, a pause at a word's edge cannot be told from a pause beside the word.
  const isTellable = ({ model, dictionary }) =>
    model.hasPositions || dictionary.every(({ phones }) => ![phones[0], phones.at(-1)].includes(SILENCE));
  const narrow = systems.filter(
    (system) => isTellable(system) && system.model.left < 2 && system.model.right < 2,
  );

  it('is tried with every kind of context and silence', () => {
    expect(new Set(narrow.map(({ model }) => `${model.left}${model.right}`)).size).toBe(4);
    expect(
      new Set(narrow.map(({ silence, dictionary }) => `${!silence} ${!dictionary[0].silence}`)).size,
    ).toBe(3);
  });

  it.each([...narrow.keys()])('gives the paths of brute force on the original, system %i', async (index) => {
    const system = narrow[index];
    const { files, transitionId } = kaldiFiles(system, true, { target: 'vosk-lookahead' });
    const recipe = {
      grammar: { path: 'lm.arpa', maxLostMass: 1 },
      model: { format: 'vosk', path: 'm' },
      output: { selfLoopScale: system.selfLoopScale },
    };
    const { out } = await buildFiles({
      ...(await shipped(files)),
      'lm.arpa': files['lm.arpa'],
      'recipe.json': recipe,
    });
    await expectGraphMeans(out, system, transitionId);
  });

  it('is refused if its contexts are wider than a triphone', async () => {
    const wide = systems.find(({ model, dictionary }) => model.left === 2 && dictionary.length > 3);
    const files = await shipped(kaldiFiles(wide, true, { target: 'vosk-lookahead' }).files);
    const recipe = { grammar: { path: 'm/graph/Gr.fst' }, model: { format: 'vosk', path: 'm' } };
    expect((await failureOf(buildFiles({ ...files, 'recipe.json': recipe }))).message).toMatch(
      /two neighbours/,
    );
  });
});

describe('a Vosk model', () => {
  const tones = voskModelFiles(['_', 'a', 'b', 'c']);
  const ARPA =
    '\\data\\\nngram 1=5\nngram 2=1\n\\1-grams:\n-99 <s> 0\n-0.6021 </s>\n-0.6021 ab -0.1761\n-0.6021 ca\n-0.6021 cc\n\\2-grams:\n-0.301 ab ca\n\\end\\\n';
  const sources = { ...tones, 'lm.arpa': ARPA, dict: 'ab a b\nca c a\ncc c c\n' };
  const kaldiRecipe = (output) => ({
    grammar: { path: 'lm.arpa' },
    lexicon: { path: 'dict', silence: { phone: '_' } },
    model: { format: 'kaldi', path: 'model' },
    output,
  });
  const small = () =>
    shipped({
      ...sources,
      'model/final.mdl': tones['model/am/final.mdl'],
      'recipe.json': kaldiRecipe({ target: 'vosk-lookahead' }),
    });
  const adding = (word) => ({
    grammar: { path: 'm/graph/Gr.fst', add: [{ words: word, probability: 0.2 }] },
    lexicon: { extra: ['new.dict'] },
    model: { format: 'vosk', path: 'm' },
    output: { target: 'vosk-lookahead' },
  });

  it('takes a word that sounds like others, in its own folder, again and again', async () => {
    const files = await small();
    const folder = folderWith({ ...files, 'new.dict': 'abca = ab ca\nccab cc ab\n' });
    const graph = join(folder, 'm/graph');
    const before = await costIn(graph, 'cc');
    const buildWith = (word) => {
      writeFileSync(join(folder, 'recipe.json'), JSON.stringify(adding(word)));
      return build(join(folder, 'recipe.json'), { out: graph });
    };
    await buildWith('abca');
    expect(linesOf(graph, 'phones/align_lexicon.txt')).toContain('abca abca p2 p3 p4 p2');
    await buildWith('ccab');
    await buildWith('ccab');
    expect(await costIn(graph, 'abca')).toBeUndefined();
    expect(await costIn(graph, 'ab ccab')).toBeDefined();
    // The old words have made room once, for "cc" and for the sentence's end.
    expect(await costIn(graph, 'cc')).toBeCloseTo(before - 2 * Math.log(0.8), 1);
    expect(readFileSync(join(graph, 'Gr.fst.set-aside'))).toEqual(files['m/graph/Gr.fst']);
    expect(readdirSync(graph).filter((name) => name.includes('set-aside-'))).toEqual([]);
    expect(hclg(['verify', graph, '--samples', '40']).stdout).not.toMatch(/FAIL|skipped/i);
  });

  it('names the word that a new one cannot sound like, and one whose phones it has never seen together', async () => {
    const buildWith = async (line) =>
      buildFiles({ ...(await small()), 'new.dict': line, 'recipe.json': adding('new') });
    expect((await failureOf(buildWith('new = ab cca\n'))).message).toMatch(
      /new.dict:1: "new" is to sound like "cca"/,
    );
    expect((await buildWith('new p3 p3\n')).report.warnings).toEqual([
      expect.stringMatching(/stand in: "new" \(p1 p3\)/),
    ]);
  });

  it('with only a finished graph gets a clear answer', async () => {
    const files = {
      'm/am/final.mdl': tones['model/am/final.mdl'],
      'm/graph/HCLG.fst': '',
      'recipe.json': adding('x'),
    };
    expect((await failureOf(buildFiles(files))).message).toMatch(/only a finished HCLG.fst, with no tree/);
  });

  it('is rebuilt in place when it needs more disambiguation symbols than its table has', async () => {
    const { 'model/am/phones.txt': phones, ...rest } = sources;
    const dict = `${sources.dict}${seeds(5)
      .map((i) => `ab${i} a b\n`)
      .join('')}`;
    const folder = folderWith({
      ...rest,
      dict,
      'model/graph/phones.txt': phones,
      'recipe.json': kaldiRecipe({ target: 'vosk-lookahead' }),
    });
    for (const _ of seeds(2)) await build(join(folder, 'recipe.json'), { out: join(folder, 'model/graph') });
    expect(tableOf(folder, 'model/graph/phones.txt').has('#6')).toBe(true);
    expect(readFileSync(join(folder, 'model/graph/phones.txt.set-aside'), 'utf8')).toBe(phones);
  });

  it.each(['rescore', 'rnnlm'])(
    'keeps its word numbers for %s/, and warns that a graph alone does not fit it',
    async (name) => {
      const files = {
        ...sources,
        [`model/${name}/G.fst`]: '',
        'model/graph/words.txt': '<eps> 0\ncc 1\nzz 2\nca 3\nab 4\n',
      };
      const { out, report } = await buildFiles({ ...files, 'recipe.json': kaldiRecipe() });
      expect(linesOf(out, 'words.txt').slice(0, 5)).toEqual(
        files['model/graph/words.txt'].trim().split('\n'),
      );
      expect(report.warnings).toEqual([expect.stringContaining(`its ${name}/ will not fit this graph`)]);
      const pair = await buildFiles({ ...files, 'recipe.json': kaldiRecipe({ target: 'vosk-lookahead' }) });
      expect(pair.report.warnings).toEqual([
        expect.stringMatching(/will not fit this graph.*the target "vosk"/),
      ]);
    },
  );

  it("takes an update package's db folder as its dictionary", async () => {
    const db = {
      'db/xx.dic': 'ab a b\nca c a\n',
      'db/extra.dic': 'cc c c\n',
      'db/phone/optional_silence.txt': '_\n',
    };
    const recipe = { ...kaldiRecipe(), lexicon: { path: 'db' } };
    const [ours, plain] = [
      await buildFiles({ ...sources, ...db, 'recipe.json': recipe }),
      await buildFiles({ ...sources, 'recipe.json': kaldiRecipe() }),
    ];
    expect(await costIn(ours.out, 'ab cc')).toBeCloseTo(await costIn(plain.out, 'ab cc'), 2);
    const two = buildFiles({ ...sources, ...db, 'db/yy.dic': '', 'recipe.json': recipe });
    expect((await failureOf(two)).message).toMatch(/several dictionaries: "xx.dic", "yy.dic"/);
  });

  it.each(['txt', 'int'])("takes a graph's align_lexicon.%s as its dictionary", async (extension) => {
    const plain = await buildFiles({ ...sources, 'recipe.json': kaldiRecipe() });
    const lexicon = { path: join(plain.out, `phones/align_lexicon.${extension}`), silence: { phone: '_' } };
    const { out } = await buildFiles({ ...sources, 'recipe.json': { ...kaldiRecipe(), lexicon } });
    expect(graphBytes(out)).toEqual(graphBytes(plain.out));
  });

  it('leaves out an entry with a foreign phone only if the grammar does not use it', async () => {
    const buildWith = (line) =>
      buildFiles({ ...sources, dict: sources.dict + line, 'recipe.json': kaldiRecipe() });
    const [plain, unused] = [await buildWith(''), await buildWith('zz a x\n')];
    expect(unused.report.warnings).toEqual([
      expect.stringMatching(/dict:4: left out 1 pronunciation .*"zz" \("x"\)/),
    ]);
    expect(graphBytes(unused.out).length).toBe(graphBytes(plain.out).length);
    expect((await failureOf(buildWith('ab a x\n'))).message).toMatch(
      /dict:4: the model has no phone "x", used in "ab"/,
    );
  });
});

describe.skipIf(lacks('reference'))("Kaldi's own look-ahead pair", () => {
  const swedish = (...path) => referenceData('kaldi/chain-swedish', ...path);
  const small = referenceData('vosk/small');

  it("gives back Kaldi's static graph, from its Gr.fst alone", async () => {
    const recipe = { grammar: { path: join(small, 'graph/Gr.fst') }, model: { format: 'vosk', path: small } };
    const { out, report } = await buildFiles({ 'recipe.json': recipe });
    expect(report.warnings).toEqual([]);
    expect(compareGraphs(out, swedish('graph'), 300).status).toBe(0);
  });

  it('shows every pronunciation of its words, and borrows far better than chance', async () => {
    const open = async (section) => beginModel(section, { inputs: new Inputs(DISK), pool: new WorkerPool() });
    const pending = await open({ format: 'vosk', path: small, phones: swedish('model/phones.txt') });
    const { pronunciations, wordOf } = pending.ownLexicon;
    const recovered = seeds(pronunciations.size).map((entry) => {
      const word = wordOf(pronunciations.word(entry));
      return [
        word,
        word,
        ...pronunciations.phonesOf(entry).map((phone) => pending.phones.describe(phone)),
      ].join(' ');
    });
    expect(recovered.filter((line) => line[0] !== ' ').sort()).toEqual(
      linesOf(referenceData('vosk/phones/align_lexicon.txt')).slice(1).sort(),
    );

    const { model } = await pending.finish();
    const { model: real } = await (await open({ format: 'kaldi', path: swedish('model') })).finish();
    const label = (name) => pending.phones.label(name);
    const pairs = new Map();
    for (const [, ...phones] of linesOf(swedish('dict/lexicon.txt')).map((line) => line.split(/\s+/))) {
      const placed = phones.map((phone, i) =>
        label(`${phone}_${i === 0 ? 'B' : i < phones.length - 1 ? 'I' : 'E'}`),
      );
      for (let i = 1; i < placed.length; i++)
        pairs.set(`${placed[i - 1]} ${placed[i]}`, Int32Array.of(placed[i - 1], placed[i]));
    }
    const isRight = (pair) => String(model.hmmFor(pair)) === String(real.hmmFor(pair));
    const unseen = [...pairs.values()].filter(([left, phone]) => !model.hasSeen(left, phone, 0));
    expect([...pairs.values()].filter((pair) => !unseen.includes(pair)).every(isRight)).toBe(true);
    console.log(
      `${unseen.filter(isRight).length} of ${unseen.length} unseen pairs, among ${pairs.size}, borrow rightly`,
    );
    // A phone has about fifty HMMs to choose from.
    expect(unseen.filter(isRight).length / unseen.length).toBeGreaterThan(0.25);
  });

  it("builds with a tree and the phones' tables in place of phones.txt", async () => {
    const folder = folderWith();
    cpSync(join(small, 'am'), join(folder, 'am'), { recursive: true });
    shell(
      `chmod -R u+w . && mkdir -p graph/phones && cp "${swedish('model/tree')}" am && cp "${referenceData('vosk/phones')}"/* "${small}"/graph/phones/* graph/phones`,
      folder,
    );
    const { out } = await buildFiles({
      'recipe.json': { grammar: { path: swedish('lm.arpa.gz') }, model: { format: 'vosk', path: folder } },
    });
    expect(compareGraphs(out, swedish('graph'), 200).status).toBe(0);
  });
});
