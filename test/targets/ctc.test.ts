import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { verify } from '../../src/check/verify.js';
import { openFolder } from '../../src/pipeline/open-folder.js';
import { sentenceCost } from '../helpers/brute-force.js';
import { failureOf } from '../helpers/files.js';
import { linesOf, tableOf } from '../helpers/graphs.js';
import { arcsOf, expectSameWeights, machine, relation } from '../helpers/machines.js';
import { seeds } from '../helpers/random.js';
import { buildFiles, loadFst } from '../helpers/run.js';
import { arpaText, dictionaryText } from '../helpers/system-files.js';
import { randomSystem } from '../helpers/systems.js';

const FRAMES = 5;
const FILES = { pdf: 'HCLG.fst', wenet: 'TLG.fst', sherpa: 'HLG.fst' };

/** Every string of frames, collapsed as CTC does and then cut into words in every way. */
function bruteForce({ grammar, dictionary }, tokens, isCompact, words) {
  const costs = new Map();
  const parse = (frames, rest, sentence, cost) => {
    const key = `${frames.join(' ')}:${sentence.map((word) => words.get(word)).join(' ')}`;
    if (rest.length === 0)
      costs.set(key, Math.min(costs.get(key) ?? Infinity, cost + sentenceCost(grammar, sentence)));
    for (const { word, phones, probability } of dictionary) {
      if (phones.every((phone, i) => phone === rest[i]))
        parse(frames, rest.slice(phones.length), [...sentence, word], cost - Math.log(probability));
    }
  };
  const extend = (frames, said) => {
    parse(frames, said, [], 0);
    for (const [id, token] of frames.length < FRAMES ? tokens.entries() : []) {
      const isRepeat = frames.at(-1) === id + 1;
      if (token === '<blk>' || isRepeat) extend([...frames, id + 1], said);
      if (token !== '<blk>' && (!isRepeat || isCompact)) extend([...frames, id + 1], [...said, token]);
    }
  };
  extend([], []);
  return costs;
}

/** Read by k2's documented rules, with our labels and costs restored. */
function k2Graph(out) {
  const rows = linesOf(out, 'HLG.k2.txt').map((line) => line.split(' ').map(Number));
  const [final] = rows.pop();
  expect(rows.map(([from]) => from)).toEqual(rows.map(([from]) => from).sort((a, b) => a - b));
  expect(
    rows.filter(
      ([from, to, label, word]) =>
        from >= final || to > final || (to === final) !== (label === -1) || (label === -1) !== (word === -1),
    ),
  ).toEqual([]);
  return machine(
    rows.map(([from, to, label, word, score]) =>
      label < 0 ? [from, -score] : [from, to, label + 1, word, -score],
    ),
  );
}

describe('a CTC graph', () => {
  it.each(seeds(48))('has the paths and costs that brute force finds, seed %i', async (seed) => {
    const system = randomSystem(5000 + seed);
    system.dictionary = system.dictionary.map((entry) => ({ ...entry, silence: undefined }));
    const target = ['pdf', 'wenet', 'sherpa', 'k2'][seed % 4];
    const isCompact = target !== 'k2' && seed % 3 === 0;
    const tokens = seed % 8 === 1 ? ['a', 'b', 'sil', '<blk>'] : ['<blk>', 'b', 'a', 'sil'];
    const { out, folder } = await buildFiles({
      lm: arpaText(system.grammar),
      dict: dictionaryText(system.dictionary),
      tokens: [...tokens, '#0'].map((token, id) => `${token} ${id}\n`).join(''),
      'recipe.json': {
        grammar: { path: 'lm', maxLostMass: 1 },
        lexicon: { path: 'dict' },
        model: { format: 'ctc', path: 'tokens', topology: isCompact ? 'compact' : undefined },
        output: { target, push: ['log', 'tropical', 'none'][seed % 5] },
      },
    });
    const graph = target === 'k2' ? k2Graph(out) : await loadFst(join(out, FILES[target]));
    expectSameWeights(
      relation(graph, FRAMES),
      bruteForce(system, tokens, isCompact, tableOf(out, 'words.txt')),
      0.01,
    );

    const arcs = seeds(graph.numStates).flatMap((state) =>
      arcsOf(graph, state).map((arc) => ({ ...arc, state })),
    );
    const blank = 1 + tokens.indexOf('<blk>');
    expect(arcs.filter(({ input, output }) => output !== 0 && (input === 0 || input === blank))).toEqual([]);
    if (!isCompact) {
      // The k2 lines in the docs tell a token's first frame from its repeats by this.
      const spoken = arcs.filter(({ input }) => input !== 0 && input !== blank);
      const entered = new Set(
        spoken.filter((arc) => arc.next !== arc.state).map((arc) => `${arc.next} ${arc.input}`),
      );
      expect(
        spoken.filter((arc) => entered.has(`${arc.state} ${arc.input}`) !== (arc.next === arc.state)),
      ).toEqual([]);
    }
    const checks = await verify(await openFolder(out), join(folder, 'recipe.json'), { samples: 20, seed });
    expect(checks.flatMap(({ faults }) => faults)).toEqual([]);
  });

  const spelled = (recipe, tokens = '<blank> 0\nA 1\nB 2\n▁ 3\n  4\n') =>
    buildFiles({
      lm: '\\data\\\nngram 1=5\n\\1-grams:\n-99 <s>\n-1 </s>\n-1 ab\n-1 baa\n-2 abc\n\\end\\\n',
      tokens,
      'recipe.json': { grammar: { path: 'lm' }, model: { format: 'ctc', path: 'tokens' }, ...recipe },
    });

  it('spells words from their characters', async () => {
    const { out } = await spelled({
      lexicon: { ignoreCase: true, spell: { prefix: '▁', suffix: '<space>' } },
      output: { target: 'wenet' },
    });
    expect(linesOf(out, 'pronunciations.txt')).toEqual(['ab ▁ A B <space>', 'baa ▁ B A A <space>']);
    expect(linesOf(out, 'missing-words.txt')).toEqual(['abc 0.0476']);
    expect(linesOf(out, 'units.txt')).toEqual(['<blank> 0', 'A 1', 'B 2', '▁ 3', '<space> 4']);
  });

  it.each([
    ['<blank> 0,a 1,b 2,c 3,  4', undefined, '<blank> 0,a 1,b 2,c 3,  4'],
    ['a 0,b 1,c 2,[PAD] 3', undefined, 'a 0,b 1,c 2,<blk> 3'],
    ['<blank> 0,a 1,b 2,c 3,<eps> 4', undefined, '<blk> 0,a 1,b 2,c 3,<eps> 4'],
    ['_ 0,a 1,b 2,c 3,<blk> 4', '_', '<blk> 0,a 1,b 2,c 3,_ 4'],
  ])('names the blank of %s so that sherpa-onnx finds it', async (given, blank, written) => {
    const recipe = { model: { format: 'ctc', path: 'tokens', blank }, output: { target: 'sherpa' } };
    const { out } = await spelled(recipe, given.replaceAll(',', '\n'));
    expect(readFileSync(join(out, 'tokens.txt'), 'utf8')).toBe(`${written.replaceAll(',', '\n')}\n`);
  });

  it('takes <eps> at id 0 for the blank when there is no other', async () => {
    const { report } = await spelled({}, '<eps> 0\na 1\nb 2\nc 3\n');
    expect(report.settings.blank).toBe('<eps>');
  });

  it.each([
    [{}, undefined, 'set "lexicon.ignoreCase"'],
    [{}, 'a 0\nb 1\n', 'it has no blank token'],
    [{}, '<eps> 0\n<blank> 1\na 2\nb 3\nc 4\n#0 5\n', "numbers a graph's labels, not the model's outputs"],
    [{}, '<blk> 0\na 1\nb 1\n', ':3: "b" has the same id as "a"'],
    [{ output: { target: 'kaldi' } }, undefined, 'needs a model of the format "kaldi"'],
    [{ output: { target: 'wenet', fstType: 'const' } }, undefined, '"output.fstType" cannot be set'],
    [
      { output: { target: 'k2' }, model: { format: 'ctc', path: 'tokens', topology: 'compact' } },
      undefined,
      'k2 takes a frame',
    ],
  ])('explains what it cannot build, case %#', async (recipe, tokens, message) => {
    expect((await failureOf(spelled(recipe, tokens))).message).toContain(message);
  });
});
