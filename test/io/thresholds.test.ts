import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readTree } from '../../src/acoustic/kaldi/tree.js';
import { SymbolTable } from '../../src/fst/symbol-table.js';
import { readAnyGrammar } from '../../src/grammar/formats/all.js';
import { readJsgf } from '../../src/grammar/formats/jsgf.js';
import { parseNumberAt } from '../../src/io/line.js';
import { forEachLine, MAX_LINE_BYTES } from '../../src/io/lines.js';
import { encodeNative, readNative } from '../../src/io/native.js';
import { MAX_PHONE_LABEL, MAX_WORD_LABEL, readSymbols } from '../../src/io/symbols.js';
import { encodeLines } from '../../src/io/text-buffer.js';
import { readNgrams } from '../../src/lm/formats/read-ngrams.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { bytesOf, failureOf, read } from '../helpers/files.js';
import { machine } from '../helpers/machines.js';
import { seeds } from '../helpers/random.js';

async function linesOf(file) {
  const lines = [];
  await forEachLine(file, (line) => lines.push(`${line.number} ${line.text(0)}`));
  return lines;
}

describe('a limit', () => {
  const ngrams = (order) => {
    const orders = seeds(order).map((i) => i + 1);
    const sections = orders.map((n) =>
      `\\${n}-grams:\n-1${' a'.repeat(n)}\n`.replace(/^\\1-.*/, '$&\n-99 <s>\n-1 </s>'),
    );
    const counts = orders.map((n) => `ngram ${n}=${n === 1 ? 3 : 1}\n`);
    return `\\data\\\n${counts.join('')}${sections.join('')}\\end\\\n`;
  };
  const tree = (width) => `ContextDependency ${width} 0 ToPdf CE 0 EndContextDependency`;
  const brackets = (depth) =>
    `#JSGF V1.0;\ngrammar g;\npublic <s> = ${'('.repeat(depth)}a${')'.repeat(depth)};`;
  const numbered = (label) => `<eps> 0\na ${label}\n`;

  it.each([
    ['the bytes of a line', MAX_LINE_BYTES, linesOf, (bytes) => '\n'.padStart(bytes, 'a'), /longer than/],
    ["an n-gram's order", 64, readNgrams, ngrams, /past the limit/],
    ["a tree's context", 17, readTree, tree, /past the limit/],
    ["JSGF's brackets", 200, readJsgf, brackets, /too deeply/],
    [
      "a word's number",
      MAX_WORD_LABEL,
      (file) => readSymbols(file, MAX_WORD_LABEL),
      numbered,
      /past the limit/,
    ],
    [
      "a phone's number",
      MAX_PHONE_LABEL,
      (file) => readSymbols(file, MAX_PHONE_LABEL),
      numbered,
      /past the limit/,
    ],
  ])('on %s takes %i and no more', async (_, limit, reader, make, message) => {
    expect((await read(reader, make(limit))).warnings).toEqual([]);
    expect((await failureOf(read(reader, make(limit + 1)))).message).toMatch(message);
  });
});

describe('the end of a chunk of 2²⁰ bytes', () => {
  const tail = 'é語😀\r\nlast';

  it.each([
    ['UTF-8', (text) => Buffer.from(text), 1],
    ['gzip', (text) => gzipSync(text), 1],
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'), 2],
  ])('may fall anywhere in a character or a line end of %s', async (_, encode, unit) => {
    for (let before = 0; before <= Buffer.byteLength(tail) + 1; before++) {
      const blank = '\r\n'.padStart(2 ** 20 / unit - before, `${' '.repeat(99_998)}\r\n`);
      const line = blank.split('\n').length;
      expect((await read(linesOf, encode(blank + tail))).value).toEqual([
        `${line} é語😀`,
        `${line + 1} last`,
      ]);
    }
  });
});

it("an ARPA file is known by its first 64 KiB, and past a longer preamble by the recipe's word", async () => {
  const after = (bytes) =>
    `${'\n'.padStart(bytes, 'notes\n')}\\data\\\nngram 1=3\n\\1-grams:\n-99 <s>\n-1 </s>\n-1 a\n\\end\\\n`;
  const isNgram = async (bytes, options) =>
    'logProb' in (await read((file) => readAnyGrammar(file, options), after(bytes))).value;
  expect([await isNgram(2 ** 16 - 6), await isNgram(2 ** 16, { format: 'arpa' })]).toEqual([true, true]);
});

it.each([4095, 4096, 4097])('a native file keeps a table of %i symbols', async (size) => {
  const outputSymbols = SymbolTable.of(seeds(size - 1).map((i) => `w${i}`));
  const { value } = await read(
    readNative,
    bytesOf(encodeNative({ fst: machine([[0]]), outputSymbols, provenance: {} }, DISK.codecs)),
  );
  expect([...value.outputSymbols]).toEqual([...outputSymbols]);
});

it.each([4095, 4096, 4097])('text of %i lines of 16 characters is written whole', (count) => {
  const lines = seeds(count).map((i) => String(i).padEnd(15, 'é'));
  expect(bytesOf(encodeLines(lines)).toString()).toBe(`${lines.join('\n')}\n`);
});

it.each([14, 15, 16, 17, 25])('a number of %i digits is read as JavaScript reads it', (digits) => {
  for (const seed of seeds(200)) {
    const text = `-${String(BigInt(seed + 11) ** 31n)
      .slice(0, digits)
      .replace(/^./, '$&.')}`;
    expect(parseNumberAt(Buffer.from(text), 0, text.length), text).toBe(Number(text));
  }
});
