import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { InputError, LimitError } from '../../src/support/errors.js';
import { failureOf } from '../helpers/files.js';
import { demoFiles, graphBytes, linesOf, tableOf } from '../helpers/graphs.js';
import { kaldiFiles } from '../helpers/kaldi-files.js';
import { Random } from '../helpers/random.js';
import { buildFiles } from '../helpers/run.js';
import { textMdef, transitionMatrices } from '../helpers/sphinx-files.js';
import { randomSystem } from '../helpers/systems.js';

const [ARPA, DICT] = ['commands.arpa', 'words.dict'];
const asText = (content) => (typeof content === 'string' ? content : JSON.stringify(content, null, 2));

function edited(edits, changes) {
  const files = demoFiles(changes);
  for (const [name, edit] of Object.entries(edits)) files[name] = edit(files[name]);
  return files;
}

async function expectSameGraph(files, clean = demoFiles()) {
  const { out, report } = await buildFiles(files);
  expect(graphBytes(out).equals(graphBytes((await buildFiles(clean)).out))).toBe(true);
  return report.warnings;
}

const recount = (arpa, order, change) =>
  arpa.replace(new RegExp(`(ngram ${order}=)(\\d+)`), (_, key, count) => key + (Number(count) + change));
const withNgram = (order, line) => (arpa) =>
  recount(arpa, order, 1).replace(`\\${order}-grams:\n`, `$&${line}\n`);

describe('every text file may be saved', () => {
  const sphinx = {
    mdef: textMdef,
    noisedict: '<sil> SIL\n',
    transition_matrices: transitionMatrices(false),
    'lm.arpa': '\\data\\\nngram 1=3\n\\1-grams:\n-99 <s>\n-0.3 </s>\n-0.3 ab\n\\end\\\n',
    dict: 'ab A B\n',
    'recipe.json': {
      grammar: { path: 'lm.arpa' },
      lexicon: { path: 'dict' },
      model: { format: 'sphinx', path: '.' },
    },
  };
  const kaldi = kaldiFiles(
    [...Array(30).keys()].map((seed) => randomSystem(seed)).find(({ dictionary }) => dictionary[0].silence),
    false,
  ).files;

  it.each([
    ['with a byte-order mark', (text) => `\uFEFF${text}`],
    ['with CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['with CR alone', (text) => text.replaceAll('\n', '\r')],
    ['in UTF-16', (text) => iconv.encode(text.replaceAll('\n', '\r\n'), 'utf-16le', { addBOM: true })],
    ['in big-endian UTF-16 with no mark', (text) => iconv.encode(text, 'utf-16be')],
    ['with tabs', (text) => text.replace(/(?<!"[^\n]*) /g, '\t')],
    [
      'with spaces, and at the ends of lines',
      (text) => text.replaceAll('\t', '   ').replaceAll('\n', ' \n '),
    ],
    ['with blank lines', (text) => `\n${text.replaceAll('\n', '\n\n \t\n')}`],
    ['with no final newline', (text) => text.trimEnd()],
    ['gzipped under its own name', (text) => gzipSync(text)],
    [
      'gzipped in two members',
      (text) => Buffer.concat([gzipSync(text.slice(0, 3)), gzipSync(text.slice(3))]),
    ],
  ])('%s', async (_, save) => {
    for (const clean of [demoFiles(), sphinx, kaldi]) {
      const saved = Object.entries(clean).map(([name, content]) => [
        name,
        Buffer.isBuffer(content) ? content : save(asText(content)),
      ]);
      await expectSameGraph(Object.fromEntries(saved), clean);
    }
  });
});

describe('an ordinary file gives the same graph, with no warning', () => {
  const shuffleSections = (arpa) =>
    arpa.replace(
      /(?<=-grams:\n)[^\\]+/g,
      (lines) => `${new Random(1).shuffled(lines.trim().split('\n')).join('\n')}\n`,
    );

  it.each([
    [
      'comment lines',
      {
        [ARPA]: (text) => text.replace(/^(ngram 2|-99)/gm, '# a note\n$1'),
        [DICT]: (text) => `# a note\n#note\n;; go G OW\n// too\n${text}`,
      },
    ],
    ['a comment after a pronunciation', { [DICT]: (text) => text.replace('G OW', 'G OW # a verb') }],
    [
      'comments and a trailing comma in the recipe',
      { 'recipe.json': (recipe) => asText(recipe).replace(/\}\s*\}$/, '}, // done\n}') },
    ],
    [
      'text before \\data\\',
      { [ARPA]: (text) => `Made by some toolkit\n\\1-grams: are first\nngram 1=5\n${text}` },
    ],
    ['padded counts', { [ARPA]: (text) => text.replace(/ngram (\d)=/g, 'ngram  $1 =     ') }],
    [
      'exponents',
      {
        [ARPA]: (text) =>
          text.replace(/-?\d+\.\d+/g, (number) => Number(number).toExponential().toUpperCase()),
      },
    ],
    ['-inf for <s>', { [ARPA]: (text) => text.replace('-99', '-inf') }],
    ['an n-gram of -inf', { [ARPA]: withNgram(3, '-Infinity\tturn the me') }],
    [
      'an empty order',
      {
        [ARPA]: (text) =>
          text.replace('\n\n\\1-grams', '\nngram 4=0$&').replace('\\end', '\\4-grams:\n\n\\end'),
      },
    ],
    [
      'back-off weights of 0 written out',
      { [ARPA]: (text) => text.replace(/^-[\d.]+\t[^\t\n]+$/gm, '$&\t0.0000') },
    ],
    ['repeated dictionary lines', { [DICT]: (text) => `${text + text}go(3) G OW\ngo 0.5 G OW\n` }],
    ['sentence markers in the dictionary', { [DICT]: (text) => `<s> SIL\n</s> SIL\n${text}` }],
    ['an unsorted dictionary', { [DICT]: (text) => text.split('\n').reverse().join('\n') }],
    ['unsorted n-grams', { [ARPA]: shuffleSections }],
  ])('%s', async (_, edits) => {
    expect(await expectSameGraph(edited(edits))).toEqual([]);
  });

  it.each([
    'new\u00a0york',
    '\u3000',
    '__proto__',
    'nan',
    '#hashtag',
    '(a)',
    ';semicolon',
    '-67',
    '1',
    '\\x',
    '😀',
  ])('the word %j', async (word) => {
    const rename = (text) => text.replace(/\bfan\b/g, () => word);
    const { out, report } = await buildFiles(edited({ [ARPA]: rename, [DICT]: rename }));
    expect(report).toMatchObject({ warnings: [], words: { sayable: 19, missing: 0 } });
    expect(tableOf(out, 'words.txt').has(word)).toBe(true);
  });

  it('a legacy code page, which is named as the cause until the recipe names it', async () => {
    const rename = (text) => text.replace(/\bfan\b/g, 'œuf’s');
    const legacy = Object.fromEntries(
      [ARPA, DICT].map((name) => [name, (text) => iconv.encode(rename(text), 'windows-1252')]),
    );
    const encoding = { encoding: 'windows-1252' };
    const { out } = await buildFiles(edited(legacy, { grammar: encoding, lexicon: encoding }));
    expect(tableOf(out, 'words.txt').has('œuf’s')).toBe(true);
    expect((await failureOf(buildFiles(edited(legacy)))).message).toMatch(
      /words\.dict:4: .* is not UTF-8, .*legacy code page.*"encoding"/,
    );
  });
});

describe('a damaged file gets one line for each kind of damage', () => {
  it.each([
    [
      (text) => withNgram(2, '-1\tgo <s>')(withNgram(3, '-1\tgo </s> go')(text)),
      /left out n-grams with <s> or <\/s> inside: "go <s>" and 1 more$/,
    ],
    [withNgram(3, '-1\tme go right'), /:\d+: left out n-grams whose prefix is missing: "me go right"$/],
    [
      (text) => recount(text, 3, 1).replace(/^.*\tgo to the\n/m, '$&-0.1\tgo to the\n'),
      /kept the first of each duplicate n-gram: "go to the"$/,
    ],
    [
      (text) => recount(text, 1, 1).replace(/^.*\tgo\t.*\n/m, '$&-0.1\tgo\n'),
      /kept the first of each duplicate n-gram: "go"$/,
    ],
    [
      (text) => text.replace('\tgo to the\n', '\tgo to the\t-0.5\n'),
      /ignored back-off weights on the highest order: "go to the"$/,
    ],
    [
      (text) => recount(text, 2, 6),
      /:3: ignored wrong counts in the header: it declares \d+ 2-grams and has \d+$/,
    ],
    [
      (text) => text.replace(/ngram 2=\d+/, 'ngram 2=999999999999999'),
      /it declares 999,999,999,999,999 2-grams/,
    ],
  ])('case %#', async (edit, warning) => {
    expect(await expectSameGraph(edited({ [ARPA]: edit }))).toEqual([expect.stringMatching(warning)]);
  });

  it('a positive log-probability is read as 0', async () => {
    const withLogProb = (logProb) =>
      edited({ [ARPA]: (text) => text.replace(/^.*\tgo to the$/m, `${logProb}\tgo to the`) });
    expect(await expectSameGraph(withLogProb(0.2), withLogProb(0))).toEqual([
      expect.stringContaining('positive log-probabilities'),
    ]);
  });

  const withoutWords = (...words) => ({
    [DICT]: (text) => text.replace(new RegExp(`^(${words.join('|')})[ (].*$`, 'gm'), ''),
  });

  it('words with no pronunciation are summed up, and listed in a file', async () => {
    const { out, report } = await buildFiles(edited(withoutWords('fan', 'turn', 'me')));
    // The demo's text has 73 words, and these are 13, 2 and 1 of them.
    expect(report.words.lostMass).toBeCloseTo(16 / 73, 3);
    expect(report.warnings).toEqual([
      expect.stringContaining(
        `3 words of the grammar's 19, with 21.9% of its unigram probability: "turn", "fan", "me"`,
      ),
    ]);
    expect(linesOf(out, 'missing-words.txt').map((line) => line.split(' ')[0])).toEqual([
      'turn',
      'fan',
      'me',
    ]);
  });

  it('too much lost mass stops the build, and so does any warning under --strict', async () => {
    expect(
      (await failureOf(buildFiles(edited(withoutWords('turn'), { grammar: { maxLostMass: 0.1 } })))).message,
    ).toContain('"grammar.maxLostMass"');
    expect(await failureOf(buildFiles(edited(withoutWords('me')), { strict: true }))).toBeInstanceOf(
      InputError,
    );
    expect((await buildFiles(demoFiles(), { strict: true })).report.warnings).toEqual([]);
  });
});

describe('a mismatch between files names the key that mends it', () => {
  const accented = (form) => (text) => text.replace(/\bturn\b/g, 'tùrn'.normalize(form));

  it.each([
    ['ignoreCase', { [DICT]: (text) => text.toUpperCase() }, {}],
    ['ignoreCase', { [DICT]: (text) => text.toLowerCase() }, {}],
    ['stripStress', { [DICT]: (text) => text.replace(/ (A[EHOY]|E[HRY]|IY|OW|UW)/g, '$&1') }, {}],
    [
      'normalizeUnicode',
      { [DICT]: accented('NFD'), [ARPA]: accented('NFC') },
      { [DICT]: accented('NFC'), [ARPA]: accented('NFC') },
    ],
  ])('%s, case %#', async (key, edits, cleanEdits) => {
    const { message } = await failureOf(buildFiles(edited(edits), { strict: true }));
    expect(message.match(/"lexicon\.\w+"/g)).toEqual([`"lexicon.${key}"`]);
    expect(await expectSameGraph(edited(edits, { lexicon: { [key]: true } }), edited(cleanEdits))).toEqual(
      [],
    );
  });
});

describe('a broken file stops the build', () => {
  it.each([
    [
      { [ARPA]: (text) => text.slice(0, text.indexOf('\\3-grams')) },
      /commands\.arpa:\d+: the file is truncated: it stops after \d+ of its 2-grams/,
    ],
    [{ [ARPA]: (text) => gzipSync(text).subarray(0, 400) }, /commands\.arpa: the gzip data is truncated/],
    [
      { [ARPA]: (text) => gzipSync(text).fill(7, 300, 320) },
      /commands\.arpa.*: (the gzip data is corrupt|.* not UTF-8|this is binary)/,
    ],
    [
      { [ARPA]: (text) => text.replace('-99', 'NaN') },
      /commands\.arpa:7: the log-probability "NaN" is not a usable number/,
    ],
    [{ [ARPA]: (text) => text.replace('-99', '-9,9') }, /Write decimals with a point/],
    [{ [ARPA]: (text) => text.replace(/\tgo\t.*/, '\tgo\tinf') }, /:\d+: the back-off weight "inf"/],
    [{ [ARPA]: (text) => text.replace(/^.*<\/s>.*\n/gm, '') }, /there is no unigram <\/s>/],
    [{ [ARPA]: withNgram(1, '-1\t#0') }, /:7: the word "#0" is reserved/],
    [{ [ARPA]: (text) => text.replace(/^.*(?=\t.*<\/s>)/gm, '-inf') }, /the graph is empty at stage det-PG/],
    [
      { [ARPA]: () => 'version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12\n' },
      /Git LFS pointer.*git lfs pull/,
    ],
    [{ [DICT]: () => '\n<!DOCTYPE html>\n<html><body>Not found' }, /words\.dict: this is a web page/],
    [
      { [ARPA]: () => 'mmap lm http://kheafield.com/code format version 5\n\0\0\0' },
      /this is a KenLM binary/,
    ],
    [{ [ARPA]: () => '' }, /commands\.arpa: the file is empty/],
    [{ [DICT]: () => ';;; nothing\n' }, /the dictionary has no words/],
    [{ [DICT]: (text) => `${text}go 1.5 G OW\n` }, /:24: the probability of "go" is "1.5"/],
    [
      { 'recipe.json': () => '{\n "grammar": {"path": "C:\\data\\lm"}' },
      /recipe\.json:2: this is not valid JSON.*Write paths with/,
    ],
    [{ 'recipe.json': (recipe) => ({ ...recipe, grammar: { path: 'gone' } }) }, /gone: no such file/],
    [{ 'recipe.json': (recipe) => ({ ...recipe, grammar: { path: '.' } }) }, /this is a folder/],
  ])('case %#', async (edits, message) => {
    const error = await failureOf(buildFiles(edited(edits)));
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  it('with all of its problems at once', async () => {
    const { problems } = await failureOf(buildFiles(edited({ [DICT]: (text) => `${text}lone\n<eps> AH\n` })));
    expect(problems.map(({ line, cause }) => `${line} ${cause}`)).toEqual([
      '24 the word "lone" has no phones',
      '25 the word "<eps>" is reserved',
    ]);
  });

  it('with no more than a screenful', async () => {
    const { problems } = await failureOf(
      buildFiles(edited({ [DICT]: (text) => text + 'lone\n'.repeat(500) })),
    );
    expect([problems.length, problems.at(-1).cause]).toEqual([21, 'and 480 more problems']);
  });

  it.each([
    [
      { [ARPA]: (text) => text.replace('ngram 3', 'ngram 65=0\nngram 3') },
      /:4: n-grams of order 65 are past the limit of 64/,
    ],
    [
      { [DICT]: (text) => `${text}long${' AH'.repeat(400_000)}` },
      /:24: the line is longer than the limit of 1.0 MB/,
    ],
    [{ [ARPA]: () => gzipSync('x'.repeat(50_000_000)) }, /:1: the line is longer/],
  ])('or is refused as past a limit, case %#', async (edits, message) => {
    const error = await failureOf(buildFiles(edited(edits)));
    expect(error).toBeInstanceOf(LimitError);
    expect(error.message).toMatch(message);
  });
});
