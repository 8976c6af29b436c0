import { join } from 'node:path';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { readJsgf } from '../../src/grammar/formats/jsgf.js';
import { expandRules, gatherJsgf } from '../../src/grammar/rules.js';
import { Inputs } from '../../src/io/inputs.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { failureOf, folderWith } from '../helpers/files.js';
import { expectSameWeights, relation } from '../helpers/machines.js';

const jsgf = (rules, name = 'g') => `#JSGF V1.0;\ngrammar ${name};\n${rules}\n`;

async function expand(g, others = {}) {
  const inputs = new Inputs(DISK);
  const root = await inputs.read('grammar', join(folderWith({ g, ...others }), 'g'), readJsgf);
  const { grammars, only } = await gatherJsgf(root, {}, 'grammar', inputs);
  return { ...expandRules(root, grammars, only), warnings: inputs.warnings };
}

/** `expected` holds the probability of each sentence of up to three words. */
async function expectSentences(expanded, expected) {
  const { fst, words } = await expanded;
  const spell = (key) => key.split(':')[1].replace(/\d+/g, (label) => words[label - 1]);
  expectSameWeights(
    new Map([...relation(fst, 3)].map(([key, cost]) => [spell(key), cost])),
    new Map(Object.entries(expected).map(([sentence, p]) => [sentence, -Math.log(p)])),
    1e-4,
  );
}

describe('the header', () => {
  it.each([
    ['EUC-JP ja', 'euc-jp', '電気'],
    ['SJIS', 'sjis', '電気'],
    ['GBK zh', 'gbk', '开灯'],
    ['ISO8859-5 ru', 'iso8859-5', 'свет'],
    ['de', 'utf8', 'tür'],
    ['ASCII', 'utf8', 'tür'],
    ['UTF-16', 'utf8', 'tür'],
  ])('may say %s of a file in %s', async (declared, encoding, word) => {
    const text = `#JSGF V1.0 ${declared};\ngrammar g;\npublic <r> = ${word};\n`;
    expect((await expand(iconv.encode(text, encoding))).words).toEqual([word]);
  });

  it('ends at its semicolon', () =>
    expectSentences(expand('#JSGF V1.0;grammar menu2;public <r>=a;'), { a: 1 }));

  it('needs its semicolon', async () => {
    const { message } = await failureOf(expand('#JSGF V1.0\ngrammar g;\npublic <r> = a;'));
    expect(message).toContain('g:2: expected ";" to end the header');
  });
});

describe('rules', () => {
  it.each([
    ['public <r> = a b+ | c;', { 'a b': 1 / 4, 'a b b': 1 / 8, c: 1 / 2 }],
    ['public <r> = a b+*;', { a: 1 / 2, 'a b': 1 / 8, 'a b b': 1 / 16 }],
    ['public <r> = c [a | b];', { c: 1 / 2, 'c a': 1 / 4, 'c b': 1 / 4 }],
    ['public <r> = / 2.5e1 / a | /.5E+2F/ b | /24d/ c | d;', { a: 0.25, b: 0.5, c: 0.24, d: 0.01 }],
    ['public <r> = <a room>; <a room> = <x+(y);>; <x+(y);> = a;', { a: 1 }],
    ['public <r> = import public grammar;', { 'import public grammar': 1 }],
    [String.raw`public <r> = "a//b" "\"\\" "{;|}";`, { 'a//b "\\ {;|}': 1 }],
    [String.raw`public <r> = a {" \} /* \\} {} b /** { " */ c; // "`, { 'a b c': 1 }],
    ['public <r> = a [<r> {more}];', { a: 1 / 2, 'a a': 1 / 4, 'a a a': 1 / 8 }],
  ])('%s', (rules, expected) => expectSentences(expand(jsgf(rules)), expected));

  it.each([
    ['public <r> = / / a | /1/ b;', 'g:3: the weight "/ /" is not a number'],
    ['public <r> = /f/ a | /1/ b;', 'g:3: the weight "/f/" is not a number'],
    ['public <r> = /0x10/ a | /1/ b;', 'g:3: the weight "/0x10/" is not a number'],
    ['public <r> = /-1/ a | /1/ b;', 'g:3: the weight "/-1/" is not a number'],
    ['public <r> = /1/ a\n/2/ b;', 'g:4: the weight "/2/" is not at the start of an alternative'],
    ['public <r> = a;\n/* b\n\n', 'g:4: the comment that begins here never ends'],
    ['public <r> = a {b;', 'g:3: the tag that begins here never ends'],
    ['public <r> = "a;\n<s> = "b";', 'g:3: the quoted token that begins here never ends'],
    ['public <r> = <NULL>; <NULL> = a;', 'g:3: the rule <NULL> is built in'],
    ['public <r> = <VOID>; <VOID> = a;', 'g:3: the rule <VOID> is built in'],
    ['public <r.s> = a;', 'g:3: the rule <r.s> is defined with a dot'],
    ['import <rooms>; public <r> = a;', 'g:3: the import <rooms> does not name a grammar and a rule'],
  ])('refuses %s', async (rules, message) => {
    expect((await failureOf(expand(jsgf(rules)))).message).toContain(message);
  });

  it('warns of alternatives that all weigh nothing', async () => {
    const { warnings } = await expand(jsgf('public <r> = a |\nb (/0/ c | /0/ d);'));
    expect(warnings).toMatchObject([{ line: 4, cause: expect.stringContaining('all 0') }]);
  });
});

describe('other grammars', () => {
  const others = {
    'home/rooms.gram': jsgf('public <room> = hall; <secret> = vault;', 'home.rooms'),
    'work/rooms.gram': jsgf('public <room> = office;', 'work.rooms'),
    'rooms.gram': jsgf('public <room> = shed;', 'rooms'),
    'lamps.gram': jsgf('public <lamp> = torch;', 'home.lamps'),
  };

  it.each([
    ['public <r> = <home.rooms.room> <work.rooms.room>;', 'hall office'],
    ['import <home.rooms.*>; public <r> = <room> <rooms.room>;', 'hall hall'],
    ['import <home.rooms.*>; public <r> = <room> <rooms.room>; <room> = own;', 'own hall'],
    ['import <home.rooms.*>; import <rooms.*>; public <r> = <rooms.room>;', 'shed'],
    ['import <home.rooms.room>; import <home.rooms.*>; public <r> = <room>;', 'hall'],
    ['import <home.lamps.lamp>; public <r> = <lamp>;', 'torch'],
  ])('%s', (rules, sentence) => expectSentences(expand(jsgf(rules), others), { [sentence]: 1 }));

  it.each([
    [
      'import <home.rooms.*>; import <work.rooms.*>; public <r> = <rooms.room>;',
      /Write <home.rooms.room> or <work.rooms.room>/,
    ],
    ['import <home.rooms.*>; public <r> = <secret>;', /g:3: the rule <secret> is private/],
    ['public <r> = <home.rooms.secret>;', /g:3: the rule <home.rooms.secret> is private/],
    ['import <work.lamps.*>; public <r> = <lamp>;', /g:3: .* the grammar "home.lamps", not "work.lamps"/],
    ['public <r> = <gone.room>;', /g:3: the imported grammar "gone" cannot be found/],
  ])('refuses %s', async (rules, message) => {
    expect((await failureOf(expand(jsgf(rules), others))).message).toMatch(message);
  });
});
