import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkNoSilentCycle } from '../../src/check/folder-checks.js';
import { scoreSentence } from '../../src/decode/score-sentence.js';
import { openFolder } from '../../src/pipeline/open-folder.js';
import { failureOf, fileWith, folderWith } from '../helpers/files.js';
import { expectGraphMeans } from '../helpers/graphs.js';
import { fstFile, langFiles } from '../helpers/lang-files.js';
import { machine } from '../helpers/machines.js';
import { seeds } from '../helpers/random.js';
import { hclg, loadFst, runHere } from '../helpers/run.js';
import { arpaText } from '../helpers/system-files.js';
import { randomSystem } from '../helpers/systems.js';

const systems = seeds(80)
  .map((seed) => randomSystem(seed))
  .filter(({ dictionary }) => !dictionary[0].silence);
const simple = systems.find(
  ({ model, silence }) => !model.isChain && !model.hasPositions && model.right === 1 && silence,
);

function mkgraph(files, options = {}) {
  const folder = folderWith(files);
  const job = { selfLoopScale: 0.1, transitionScale: 1, removeOov: false, ...options };
  return runHere({ ...job, lang: join(folder, 'lang'), model: join(folder, 'model') });
}

describe('a G with a cycle that takes no frame', () => {
  const { files } = langFiles(simple);
  const backOff = Number(/^#0 (\d+)/m.exec(files['lang/words.txt'])[1]);
  const withCycle = (input, output, cost) => ({
    ...files,
    'lang/G.fst': fstFile([[0, 1, input, output, cost], [1, 0, input, 0, cost], [1, 1, 1, 1, 1], [0]]),
  });

  it.each([0, backOff])('is mended where the cycle reads label %i', async (input) => {
    const { out, report } = await mkgraph(withCycle(input, 0, 0.25));
    expect(report.warnings).toEqual([expect.stringContaining('no word is heard')]);
    const graph = await loadFst(join(out, 'HCLG.fst'));
    expect(checkNoSilentCycle(graph)).toEqual([]);
    expect(graph.output).toContain(1);
  });

  it.each([
    ['writes a word', 1, 0.25, /one is written/],
    ['has a negative cost', 0, -1, /negative cost/],
  ])('is refused where the cycle %s', async (_, output, cost, message) => {
    expect((await failureOf(mkgraph(withCycle(backOff, output, cost)))).message).toMatch(message);
  });

  it('is refused where a word of L has no phone', async () => {
    const system = systems.find(({ dictionary }) => dictionary.length > 1);
    const { files } = langFiles(system);
    const mark = Number(files['lang/phones/disambig.int'].split('\n')[1]);
    const silentWord = {
      'lang/L_disambig.fst': fstFile([[0, 0, mark, 1], [0, 0, 1, 2], [0]]),
      'lang/G.fst': fstFile([[0, 0, 1, 1, 1], [0, 0, 2, 2, 1], [0]]),
    };
    expect((await failureOf(mkgraph({ ...files, ...silentWord }))).message).toMatch(/at least one phone/);
  });

  it('would be seen by verify', () => {
    expect(checkNoSilentCycle(machine([[0, 1, 0, 0], [1, 0, 0, 5], [1]]))).toHaveLength(1);
  });
});

describe('mkgraph --lookahead', () => {
  const costOf = async ({ out }) => (await scoreSentence(await openFolder(out), ['w1', 'w0'])).cost;

  it.each(seeds(8))(
    "writes a pair with the static graph's costs, from G.fst or an n-gram, case %i",
    async (index) => {
      const { files } = langFiles(systems[index], { writeLate: index & 1 });
      const arpa = fileWith(arpaText(systems[index].grammar));
      const [whole, pair] = [await mkgraph(files), await mkgraph(files, { lookahead: true })];
      const renumbered = await mkgraph(files, { lookahead: true, arpa });
      expect([await costOf(pair), await costOf(renumbered)]).toEqual(
        Array(2).fill(expect.closeTo(await costOf(whole), 1)),
      );
      expect(readFileSync(join(pair.out, 'words.txt'), 'utf8')).toBe(files['lang/words.txt']);
      const { input, output } = await loadFst(join(renumbered.out, 'Gr.fst'));
      expect(input).toEqual(output);
      for (const { out } of [whole, pair]) expect(readdirSync(out)).toContain('disambig_tid.int');
    },
  );
});

describe('mkgraph', () => {
  it.each(seeds(40))('takes any shape of L and G, case %i', async (index) => {
    const system = systems[index];
    const { files, transitionId } = langFiles(system, { writeLate: index & 1, plainBackOff: index & 2 });
    const { selfLoopScale, transitionScale } = system;
    await expectGraphMeans(
      (await mkgraph(files, { selfLoopScale, transitionScale })).out,
      system,
      transitionId,
    );
  });

  it("has mkgraph.sh's defaults, and writes nothing into LANG", async () => {
    const { files, transitionId } = langFiles(simple);
    const cwd = folderWith(files);
    const listLang = () => readdirSync(join(cwd, 'lang'), { recursive: true });
    const before = listLang();
    expect(hclg(['mkgraph', '--mono', 'lang', 'model', 'graph'], { cwd }).status).toBe(0);
    await expectGraphMeans(
      join(cwd, 'graph'),
      { ...simple, selfLoopScale: 0.1, transitionScale: 1 },
      transitionId,
    );
    expect(listLang()).toEqual(before);
    expect(readdirSync(join(cwd, 'graph'))).toEqual(
      expect.arrayContaining(['words.txt', 'phones.txt', 'num_pdfs', 'phones']),
    );
  });

  it('drops the OOV word on request', async () => {
    const says = async (removeOov) =>
      (
        await loadFst(join((await mkgraph(langFiles(simple).files, { removeOov })).out, 'HCLG.fst'))
      ).output.includes(1);
    expect([await says(false), await says(true)]).toEqual([true, false]);
  });

  it('warns of a chain model with the wrong scale', async () => {
    const { files } = langFiles(systems.find(({ model }) => model.isChain));
    expect((await mkgraph(files)).report.warnings.join()).toContain('--self-loop-scale 1.0');
    expect((await mkgraph(files, { selfLoopScale: 1 })).report.warnings).toEqual([]);
  });

  const loop = (...words) => [[0], ...words.map((word) => [0, 0, word, word])];
  it.each([
    [
      'homophones with no symbol between them',
      { L: [[0], [0, 1, 1, 1], [1, 0, 2, 0], [0, 2, 1, 2], [2, 0, 2, 0]], G: loop(1, 2) },
      /det-PG cannot end: one input, ending in "a b", writes both "w0" and "w1"/,
    ],
    [
      'a grammar that cannot be determinized',
      {
        G: [[0, 1, 1, 1], [0, 2, 1, 1], [1, 1, 2, 2, 1], [2, 2, 2, 2, 9], [1], [2]],
        L: [[0], [0, 0, 1, 1], [0, 0, 2, 2]],
      },
      /two loops both read "b" and write "w1"/,
    ],
    ['a grammar with no end', { G: [[0, 0, 1, 1]] }, /empty at stage G/],
    [
      'a lexicon that says nothing of the grammar',
      { L: [[0], [0, 0, 1, 1]], G: [[0, 1, 2, 2], [1]] },
      /empty at stage det-PG/,
    ],
    ['a word outside words.txt', { G: loop(1, 99) }, /G\.fst: it reads labels that words\.txt lacks: "99"/],
    [
      'a phone outside the model',
      { L: [[0], [0, 0, 99, 1]] },
      /L_disambig\.fst: it reads phones that the model lacks: "99"/,
    ],
  ])('explains %s', async (_, { L, G }, message) => {
    const files = {
      ...langFiles(simple).files,
      ...(L && { 'lang/L_disambig.fst': fstFile(L) }),
      ...(G && { 'lang/G.fst': fstFile(G) }),
    };
    expect((await failureOf(mkgraph(files))).message).toMatch(message);
  });

  it('refuses a lang folder that numbers the phones otherwise', async () => {
    const { files } = langFiles(simple);
    files['lang/phones.txt'] = files['lang/phones.txt'].replace('a 1\nb 2', 'b 1\na 2');
    expect((await failureOf(mkgraph(files))).message).toContain('phone 1 is "b" here, but "a" in');
  });
});
