import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { costInGraph } from '../../../src/check/graph-paths.js';
import { verify } from '../../../src/check/verify.js';
import { scoreSentence } from '../../../src/decode/score-sentence.js';
import { exactBackOff, splitTree } from '../../../src/fst/ops/exact-back-off.js';
import { grammarFst } from '../../../src/grammar/ngram-fst.js';
import { NgramModel } from '../../../src/index.js';
import { readNgrams } from '../../../src/lm/formats/read-ngrams.js';
import { openFolder } from '../../../src/pipeline/open-folder.js';
import { WorkerPool } from '../../../src/pipeline/threads/pool.js';
import { failureOf, fileWith, folderWith, read } from '../../helpers/files.js';
import { demoFiles } from '../../helpers/graphs.js';
import { Random, seeds } from '../../helpers/random.js';
import { buildFiles } from '../../helpers/run.js';
import { arpaText, systemFiles } from '../../helpers/system-files.js';
import { randomSystem } from '../../helpers/systems.js';
import { arpaEntries, probabilityIn, randomSentences, textOf } from '../../helpers/texts.js';

const BACK_OFF = 9999;

/** For each sentence: what the model says, and the best paths of the plain automaton and of the exact one. */
async function costsOf(path, sentences) {
  const { value: trie } = await read(readNgrams, readFileSync(path));
  const labels = Int32Array.from(trie.words, (_, id) => id + 1);
  const G = await grammarFst(trie, labels, BACK_OFF, new WorkerPool());
  const machines = [G, exactBackOff(G, BACK_OFF)].map((fst) => fst.with({ input: fst.output }));
  const entries = arpaEntries(path);
  return sentences(trie.words.filter((word) => word[0] !== '<')).map((words) => {
    const steps = [...words, '</s>'].map((word, i) =>
      probabilityIn(entries, ['<s>', ...words.slice(0, i)], word),
    );
    const ids = words.map((word) => trie.words.indexOf(word) + 1);
    const [plain, exact] = machines.map((fst) => costInGraph(fst, { frames: ids, words: ids }));
    return { words, model: steps.reduce((sum, p) => sum - Math.log(p), 0), plain, exact };
  });
}

const wrong = (all, key) => all.filter((one) => !(Math.abs(one[key] - one.model) < 1e-3));

describe('exact back-off on ordinary arcs', () => {
  it('gives every short sentence the cost of its random model', async () => {
    const upTo = (length, words) =>
      length === 0
        ? [[]]
        : [[], ...words.flatMap((word) => upTo(length - 1, words).map((rest) => [word, ...rest]))];
    let numUndercut = 0;
    for (const seed of seeds(60)) {
      const all = await costsOf(fileWith(arpaText(randomSystem(9700 + seed).grammar)), (words) =>
        upTo(4, words),
      );
      expect(wrong(all, 'exact'), `seed ${seed}`).toEqual([]);
      numUndercut += +(wrong(all, 'plain').length > 0);
    }
    expect(numUndercut).toBeGreaterThan(30);
  });

  it.each([3, 4])(
    'does so for a pruned Katz model of order %i whose states are cut into many pieces',
    async (order) => {
      const random = new Random(1);
      const path = join(folderWith(), 'lm.arpa');
      const model = await NgramModel.train([fileWith(textOf(randomSentences(random, 4000, 300)))], {
        order,
        smoothing: 'katz',
      });
      await model.prune({ ngrams: 9000 }).write(path);
      const all = await costsOf(path, (words) =>
        randomSentences(random, 500, 300).filter((one) => one.every((word) => words.includes(word))),
      );
      expect(wrong(all, 'exact')).toEqual([]);
      expect(wrong(all, 'plain').length).toBeGreaterThan(40);
    },
  );

  it('cuts a state only where that saves more copies than it costs', () => {
    const bars = seeds(8).map((place) => [place, place]);
    expect(splitTree(8, bars, 56).halves).toBeUndefined();
    expect(splitTree(8, bars, 20).halves.map(({ begin, end }) => [begin, end])).toEqual([
      [0, 4],
      [4, 8],
    ]);
  });
});

describe('grammar.backOff: "exact"', () => {
  it.each(seeds(8))('builds a graph that verify holds to the exact costs, seed %i', async (seed) => {
    const files = systemFiles(randomSystem(9700 + seed));
    Object.assign(files['recipe.json'].grammar, {
      backOff: 'exact',
      slots: seed % 2 ? { w0: { phrases: ['w1 w1'] } } : undefined,
    });
    const { out, folder } = await buildFiles(files);
    const checks = await verify(await openFolder(out), join(folder, 'recipe.json'), { samples: 60, seed });
    expect(checks.flatMap(({ faults }) => faults)).toEqual([]);
  });

  it('leaves no way around an n-gram of no probability', async () => {
    const arpa =
      '\\data\\\nngram 1=4\nngram 2=2\n\\1-grams:\n-99 <s>\n-0.5 </s>\n-0.5 go 0\n-0.5 left\n\\2-grams:\n-inf go left\n-inf go </s>\n\\end\\\n';
    const { out } = await buildFiles({
      ...demoFiles({ grammar: { backOff: 'exact' } }),
      'commands.arpa': arpa,
    });
    const isSayable = async (sentence) =>
      (await scoreSentence(await openFolder(out), sentence.split(' '))).sayable;
    expect([await isSayable('go left'), await isSayable('left go'), await isSayable('left left')]).toEqual([
      false,
      false,
      true,
    ]);
  });

  it('is refused for a list', async () => {
    const files = { ...demoFiles({ grammar: { path: 'list', backOff: 'exact' } }), list: 'go left\n' };
    expect((await failureOf(buildFiles(files))).message).toMatch(
      /"grammar.backOff" works on an n-gram model/,
    );
  });
});
