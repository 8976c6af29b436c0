import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { verify } from '../../src/check/verify.js';
import { scoreSentence } from '../../src/decode/score-sentence.js';
import { SymbolTable } from '../../src/fst/symbol-table.js';
import { writeFst } from '../../src/index.js';
import { openFolder } from '../../src/pipeline/open-folder.js';
import { sentenceCost } from '../helpers/brute-force.js';
import { failureOf, fileWith, folderWith } from '../helpers/files.js';
import { tableOf } from '../helpers/graphs.js';
import { expectSameWeights, machine, relation } from '../helpers/machines.js';
import { seeds } from '../helpers/random.js';
import { lacks, referenceData } from '../helpers/requirements.js';
import { buildFiles, hclg, loadFst } from '../helpers/run.js';
import { arpaText } from '../helpers/system-files.js';
import { randomSystem } from '../helpers/systems.js';

const WORDS = ['a', 'b', 'c', 'w0', 'w1', 'w2', 'w3'];

/** Each word is one frame at no cost, and all sound alike, so a graph's costs are its grammar's. */
const build = (grammar, files, lexicon = {}) =>
  buildFiles({
    dict: WORDS.map((word) => `${word} P\n`).join(''),
    inventory: 'inventory 1\ncontext 1 1\ntopology t\nstate 0 end:1\nhmm * P * t 0\n',
    'recipe.json': {
      grammar: { path: 'g', maxLostMass: 1, ...grammar },
      lexicon: { path: 'dict', ...lexicon },
      model: { format: 'inventory', path: 'inventory' },
    },
    ...files,
  });

/** The cost of each sentence of up to three words, once `verify` has passed the graph. */
async function costsOf({ out, folder }) {
  const checks = await verify(await openFolder(out), join(folder, 'recipe.json'), { samples: 20, seed: 1 });
  expect(checks.flatMap(({ faults }) => faults)).toEqual([]);
  const names = new Map([...tableOf(out, 'words.txt')].map(([word, label]) => [String(label), word]));
  const costs = relation(await loadFst(join(out, 'HCLG.fst')), 3);
  return new Map(
    [...costs].map(([key, cost]) => [key.split(':')[1].replace(/\d+/g, (label) => names.get(label)), cost]),
  );
}

const expectProbabilities = async (built, expected) =>
  expectSameWeights(
    await costsOf(await built),
    new Map(Object.entries(expected).map(([sentence, p]) => [sentence, -Math.log(p)])),
    0.005,
  );
const jsgf = (rules, name = 'g') => `#JSGF V1.0 UTF-8 en;\ngrammar ${name};\n${rules}\n`;

describe('JSGF', () => {
  it.each([
    ['public <r> = /3/ a | /1.0f/ b c | /0/ c;', { a: 3 / 4, 'b c': 1 / 4 }],
    ['public <r> = a [b] {tag; } /* | c */; // c', { a: 1 / 2, 'a b': 1 / 2 }],
    ['public <r> = a+;', { a: 1 / 2, 'a a': 1 / 4, 'a a a': 1 / 8 }],
    ['public <r> = b (a)*;', { b: 1 / 2, 'b a': 1 / 4, 'b a a': 1 / 8 }],
    ['public <r> = a <s>; <s> = b | <g.r>;', { 'a b': 1 / 2, 'a a b': 1 / 4 }],
    ['public <r> = <s> c; <s> = a [<s>];', { 'a c': 1 / 2, 'a a c': 1 / 4 }],
    ['public <r> = "a b" <NULL> | c <VOID>; public <t> = c;', { 'a b': 1 / 4, c: 1 / 2 }],
    // The two loops read alike at different costs, so it cannot be determinized.
    [
      'public <r> = a+ b | (a | c)+ c;',
      {
        'a b': 1 / 4,
        'a a b': 1 / 8,
        'a c': 1 / 8,
        'c c': 1 / 8,
        'a a c': 1 / 32,
        'a c c': 1 / 32,
        'c a c': 1 / 32,
        'c c c': 1 / 32,
      },
    ],
  ])('%s', (rules, expected) => expectProbabilities(build({}, { g: jsgf(rules) }), expected));

  it('imports rules, and builds the one that is asked for', () =>
    expectProbabilities(
      build(
        { rule: 'r' },
        {
          g: jsgf('import <lib.one.*>; import <two.y>; public <r> = <x> <two.y>; public <other> = c;'),
          'lib/one.gram': jsgf('public <x> = <hidden>; <hidden> = a;', 'lib.one'),
          'two.jsgf': jsgf('public <y> = b;', 'two'),
        },
      ),
      { 'a b': 1 },
    ));

  it.each([
    ['public <r> = a <r> b | c;', /g:3: the rule <r> uses itself other than at its very end/],
    ['public <r> = <r> a | c;', /the rule <r> uses itself/],
    ['public <r> = a\n<s> = b;', /g:4: expected .*, not "=". Check that the rule before ends/],
    ['public <r> = <nmae>; <name> = a;', /g:3: there is no rule <nmae>. Did you mean <name>/],
    ['<r> = a;', /no public rule/],
    ['import <gone.*>; public <r> = a;', /g:3: the imported grammar "gone" cannot be found/],
    ['public <r> = (a', /expected "\)", not the end of the file/],
    ['public <r> = a zebra;', /the graph is empty at stage G/],
  ])('refuses %s', async (rules, message) => {
    expect((await failureOf(build({}, { g: jsgf(rules) }))).message).toMatch(message);
  });

  it.skipIf(lacks('reference'))('recognizes five recordings of playing cards', () => {
    const [cards, out] = [referenceData('speech/cards'), folderWith()];
    const recipe = {
      grammar: { path: join(cards, 'cards.gram') },
      lexicon: { path: referenceData('en-us/sphinx/cmudict-en-us.dict'), silence: { phone: 'SIL' } },
      model: { format: 'sphinx', path: referenceData('en-us/sphinx') },
    };
    hclg(['build', fileWith(recipe), '--out', out]);
    const scores = readdirSync(cards)
      .filter((name) => name.endsWith('.gz'))
      .sort()
      .map((name) => join(cards, name));
    expect(hclg(['decode', out, ...scores, '--acoustic-scale', '0.15']).stdout).toBe(
      readFileSync(join(cards, 'text'), 'utf8'),
    );
  });
});

describe('lists and FSTs', () => {
  it('weighs phrases', () =>
    expectProbabilities(build({}, { g: '# a comment\r\na b\t3\r\n/2/ c\r\nb 0.5\r\n1.5\ta\r\nc\r\n' }), {
      'a b': 3 / 8,
      c: 3 / 8,
      b: 1 / 16,
      a: 3 / 16,
    }));

  const expected = { a: Math.exp(-1.5), 'a b': Math.exp(-3) };
  it.each([
    [{}, '0 1 a 1\n0 2 a 2\n1 3 <eps>\n2 3 b 0.5\n3 0.5\n'],
    [{}, '0 1 a a 1\n0 2 a a 2\n1 3 #0 <eps>\n2 3 b b 0.5\n3 0.5\n'],
    [{ symbols: 'words' }, '0 1 7 7 1\n0 2 7 7 2\n1 3 0 0\n2 3 2 2 0.5\n3 0.5\n'],
  ])('reads the text form, case %#', (options, g) =>
    expectProbabilities(build(options, { g, words: '<eps> 0\nb 2\na 7\n' }), expected),
  );

  it('reads a binary, and keeps the back-off arcs of a large one', async () => {
    const path = join(folderWith(), 'G.fst');
    const detour = seeds(12_000).map((i) => [4 + i, 5 + i, 3, 3]);
    const fst = machine([
      [0, 1, 1, 1, 1],
      [0, 2, 1, 1, 2],
      [1, 3, 0, 0],
      [2, 3, 2, 2, 0.5],
      [3, 0.5],
      [0, 4, 3, 3],
      ...detour,
      [12_004],
    ]);
    await writeFst(path, { fst, outputSymbols: SymbolTable.of(['a', 'b', 'c']) });
    const { out } = await build({ path }, {});
    for (const [sentence, p] of Object.entries(expected))
      expect((await scoreSentence(await openFolder(out), sentence.split(' '))).cost).toBeCloseTo(
        -Math.log(p),
        2,
      );
  });
});

describe('slots', () => {
  const entries = { w0: 1 / 2, 'w0 w0': 1 / 4, 'a w1': 1 / 4 };

  it.each(seeds(12))("cost the class's cost plus the entry's, by brute force, seed %i", async (seed) => {
    const { grammar } = randomSystem(7000 + seed);
    const isOn = seed % 4 > 0;
    const built = await build(
      { slots: { w1: { path: 'list', enabled: isOn }, $X: { phrases: ['c'], enabled: false } } },
      {
        g: arpaText(grammar),
        list: 'w0\t2\nw0 w0\na b\n',
      },
    );
    const expected = new Map();
    const extend = (tokens, words, cost) => {
      if (words.length > 3) return;
      const key = words.join(' ');
      expected.set(key, Math.min(expected.get(key) ?? Infinity, cost + sentenceCost(grammar, tokens)));
      for (const word of ['w0', 'w2', 'w3'].filter((one) => grammar.ngrams.has(one)))
        extend([...tokens, word], [...words, word], cost);
      for (const [entry, p] of isOn ? Object.entries(entries) : [])
        extend([...tokens, 'w1'], [...words, ...entry.replace('w1', 'b').split(' ')], cost - Math.log(p));
    };
    extend([], [], 0);
    expectSameWeights(await costsOf(built), expected, 0.01);
  });

  it('nest, but not in themselves', async () => {
    const nested = (inner) =>
      build(
        { slots: { $A: { path: 'rules' }, $B: { phrases: inner } } },
        { g: 'c $A\n', rules: jsgf('public <r> = a [$B];') },
      );
    await expectProbabilities(nested(['a', 'b']), { 'c a': 1 / 2, 'c a a': 1 / 4, 'c a b': 1 / 4 });
    expect((await failureOf(nested(['b $A']))).message).toContain('is used inside itself');
  });
});

describe('added words', () => {
  const g = `\\data\\\nngram 1=4\n\\1-grams:\n-99 <s>\n${['</s>', 'a', 'b'].map((word) => `${Math.log10(1 / 3)} ${word}\n`).join('')}\\end\\\n`;
  const adding = (...add) => build({ add }, { g, extra: 'aardvark P\n' }, { extra: ['extra'] });

  it('score at the stated probability, and leave the other numbers alone', async () => {
    const built = await adding({ words: 'aardvark', probability: 0.1 }, { words: 'c a', probability: 0.3 });
    const costs = await costsOf(built);
    for (const [sentence, p] of Object.entries({ aardvark: 0.1, 'c a': 0.3, b: 0.2 }))
      expect(costs.get(sentence)).toBeCloseTo(-Math.log(p * 0.2), 2);
    const before = tableOf((await build({}, { g })).out, 'words.txt');
    expect([...tableOf(built.out, 'words.txt')]).toEqual([...before, ['aardvark', before.size]]);
  });

  it.each([
    [{ words: 'zebra', probability: 0.1 }, 'needs a pronunciation for "zebra"'],
    [{ words: 'c', boost: 2 }, 'which the grammar cannot say'],
    [{ words: 'c' }, 'needs exactly one of probability, boost'],
  ])('are refused with a reason, case %#', async (addition, message) => {
    expect((await failureOf(adding(addition))).message).toContain(message);
  });
});
