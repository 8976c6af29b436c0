import { join } from 'node:path';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { verify } from '../../src/check/verify.js';
import { beginGrammar } from '../../src/grammar/read-grammar.js';
import { Inputs } from '../../src/io/inputs.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { openFolder } from '../../src/pipeline/open-folder.js';
import { WorkerPool } from '../../src/pipeline/threads/pool.js';
import { describeProblem } from '../../src/support/errors.js';
import { failureOf, folderWith } from '../helpers/files.js';
import { demoFiles } from '../helpers/graphs.js';
import { expectSameWeights, relation } from '../helpers/machines.js';
import { buildFiles } from '../helpers/run.js';

const xml = (body, more = '') =>
  `<?xml version="1.0"?>\n<grammar xmlns="http://www.w3.org/2001/06/grammar" root="r">\n<rule id="r">${body}</rule>${more}</grammar>`;
const abnf = (body, more = '') => `#ABNF 1.0 UTF-8;\nlanguage en-US; root $r;\n$r = ${body};${more}\n`;
const fsg = (body) => `FSG_BEGIN g\nN 3\nS 2\nF 0\n${body}\nFSG_END\n`;

async function load(g, others = {}, keys = {}) {
  const inputs = new Inputs(DISK);
  const path = join(folderWith({ g, ...others }), 'g');
  const { main } = await beginGrammar({ path, ...keys }, { inputs, pool: new WorkerPool() })(() => true);
  return { ...main, said: inputs.warnings.map(describeProblem).join('\n') };
}

/** `expected` holds the probability of each sentence of up to three words. */
async function expectSentences(loaded, expected) {
  const { fst, words } = await loaded;
  const spell = (key) => key.split(':')[1].replace(/\d+/g, (label) => words[label - 1]);
  expectSameWeights(
    new Map([...relation(fst, 3)].map(([key, cost]) => [spell(key), cost])),
    new Map(Object.entries(expected).map(([sentence, p]) => [sentence, -Math.log(p)])),
    1e-4,
  );
}

describe('SRGS', () => {
  it.each([
    ['/3./ a | b', '<one-of><item weight="3.">a</item><item>b</item></one-of>', { a: 0.75, b: 0.25 }],
    ['a [b]', 'a<item repeat="0-1">b</item>', { a: 0.5, 'a b': 0.5 }],
    ['a<2> b<0>', '<item repeat="2">a</item><item repeat="0">b</item>', { 'a a': 1 }],
    ['a <1-3 /.8/>', '<item repeat="1-3" repeat-prob=".8">a</item>', { a: 0.2, 'a a': 0.16, 'a a a': 0.64 }],
    ['a<2- /0.9/>', '<item repeat="2-" repeat-prob="0.9">a</item>', { 'a a': 0.1, 'a a a': 0.09 }],
    ['a<1-> b', '<item repeat="1-">a</item> b', { 'a b': 0.5, 'a a b': 0.25 }],
    [
      '" a  b"!en-GB {x; y} {!{ } }!} /* c */ c&d',
      '"a b"<tag>x</tag><example>a</example><!-- c --><token>c&amp;d</token>',
      { 'a b c&d': 1 },
    ],
    [
      'a $NULL () | b $VOID',
      '<one-of><item>a<ruleref special="NULL"/><item/></item><item>b<ruleref special="VOID"/></item></one-of>',
      { a: 0.5 },
    ],
    [
      'a [$r {t}]',
      'a<item repeat="0-1"><ruleref uri="#r"/><tag>t</tag></item>',
      { a: 0.5, 'a a': 0.25, 'a a a': 0.125 },
    ],
  ])('%s, in both forms', async (inAbnf, inXml, expected) => {
    await expectSentences(load(abnf(inAbnf)), expected);
    await expectSentences(load(xml(inXml)), expected);
  });

  it('follows references to files of either form, and builds the rule that is asked for', async () => {
    const others = {
      'lib/my words.gram': abnf('a $<../c.grxml>', 'public $b = b;'),
      'c.grxml': xml('c'),
    };
    const g = abnf('$<lib/my%20words.gram>~<application/srgs> $<lib/my words.gram#b>', 'public $other = d;');
    await expectSentences(load(g, others), { 'a c b': 1 });
    await expectSentences(load(g, others, { rule: 'other' }), { d: 1 });
  });

  it('heeds the declared encoding, and skips the other declarations', async () => {
    const header = `#ABNF 1.0 ISO-8859-1;\nmode voice; tag-format <semantics/1.0>; meta 'a;' is "b"; {var x;};\npublic $r = tür;`;
    const declared = xml('tür').replace(
      '?>',
      ' encoding="ISO-8859-1"?><!DOCTYPE grammar SYSTEM "grammar.dtd">',
    );
    for (const text of [header, declared])
      expect((await load(iconv.encode(text, 'latin1'))).words).toEqual(['tür']);
  });

  it('says that a lexicon is not used', async () =>
    expect((await load(xml('a', '<lexicon uri="words.pls"/>'))).said).toMatch(
      /not this lexicon: "words.pls"/,
    ));

  it('says what becomes of GARBAGE', async () => {
    const loaded = load(abnf('$GARBAGE a'));
    await expectSentences(loaded, { a: 1 });
    expect((await loaded).said).toMatch(/g:3: .* matches no words here: GARBAGE/);
  });

  it.each([
    [abnf('$<builtin:grammar/digits>'), /g:3: the rule .* is not in a local file/],
    [abnf('$<other>'), /g:3: .*other has no root/],
    [abnf('$<other#hidden>'), /g:3: the rule "hidden" is private/],
    [abnf('$<gone#r>'), /g:3: the grammar .*gone cannot be found/],
    [abnf('$nmae', '$name = a;'), /g:3: the grammar has no rule "nmae". Did you mean "name"/],
    [abnf('a $r b | c'), /g:3: the rule <r> uses itself/],
    [abnf('a+'), /g:3: "\+" is reserved/],
    [abnf('a<3-2>'), /g:3: the repeat "3-2"/],
    [abnf('a<501>'), /above 500/],
    [abnf('a', 'mode dtmf;'), /not a grammar of speech/],
    [xml('<item>a'), /not well-formed XML/],
    [xml('<one-of>a<item>b</item></one-of>'), /g:3: "a" cannot stand in <one-of>/],
    [xml('<item repeat="0-1" repeat-prob="2">a</item>'), /g:3: .*not from 0 to 1/],
    [xml('&e;').replace('?>', '?><!DOCTYPE grammar [<!ENTITY e SYSTEM "other">]>'), /entities are not read/],
  ])('is refused with a reason, case %#', async (g, message) =>
    expect((await failureOf(load(g, { other: '#ABNF 1.0;\n$hidden = a;' }))).message).toMatch(message),
  );

  it('takes the longest repeat', async () =>
    expectSentences(load(abnf('a<2-500>')), { 'a a': 0.5, 'a a a': 0.25 }));
});

describe('a Sphinx FSG', () => {
  it('has short keywords, comments and null transitions', () =>
    expectSentences(
      load(
        `made by a tool\n${fsg('# a comment\nT 2 1 0.5 a\nTRANSITION 2 1 0.25\nT 1 0 1.0 b\nT 0 0 0.1 c')}`,
      ),
      { 'a b': 0.5, b: 0.25, 'a b c': 0.05, 'b c': 0.025, 'b c c': 0.0025 },
    ));

  it.each([
    [fsg('T 2 3 1 a'), /g:5: the state "3" is not from 0 to 2/],
    [fsg('T 2 0 0 a'), /g:5: the probability "0"/],
    [fsg('T 2 0 1 a b'), /g:5: expected FSG_END or/],
    ['FSG_BEGIN\nS 0\n', /g:2: expected NUM_STATES/],
    [fsg('T 2 0 1 a').replace('FSG_END', ''), /ends before FSG_END/],
  ])('is refused with a reason, case %#', async (g, message) =>
    expect((await failureOf(load(g))).message).toMatch(message),
  );
});

it('verify passes a graph whose grammar and slots are in these formats', async () => {
  const slots = { WAY: { path: 'way' }, WHAT: { path: 'what' } };
  const { out, folder } = await buildFiles({
    ...demoFiles({ grammar: { path: 'g', slots } }),
    g: abnf('go WAY<1- /0.3/> | /2/ turn $<lib.v1.grxml> WHAT'),
    'lib.v1.grxml': xml('on <item repeat="0-2">the</item>'),
    way: fsg('T 2 0 0.7 left\nT 2 0 0.3 right'),
    what: '["light", "fan"]',
  });
  const checks = await verify(await openFolder(out), join(folder, 'recipe.json'), { samples: 20, seed: 1 });
  expect(checks.flatMap(({ faults }) => faults)).toEqual([]);
});
