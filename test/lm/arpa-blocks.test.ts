import { describe, expect, it } from 'vitest';
import { readArpa } from '../../src/lm/formats/arpa.js';
import { parseArpaBlock } from '../../src/lm/formats/arpa-block.js';
import { read } from '../helpers/files.js';
import { largeArpaLines } from '../helpers/large-arpa.js';

/** Helpers that answer late and out of turn, from a copy as another thread would. */
const helpersOf = (count, parse = parseArpaBlock) => {
  const helpers = {
    count,
    numLines: 0,
    parse: async (block) => {
      const copy = structuredClone(block);
      await new Promise((resolve) => setTimeout(resolve, block.bytes.length % 23));
      const parsed = parse(copy);
      helpers.numLines += parsed.numLines;
      return parsed;
    },
  };
  return helpers;
};

/** With these, every line goes to the file's own parser. */
const idleHelpers = () => helpersOf(100, ({ trie }) => ({ order: trie.order, numLines: 0, numBytes: 0 }));

const outcome = (text, helpers) =>
  read((file) => readArpa(file, helpers), Buffer.from(text, 'latin1')).then(
    ({ value: { words, firstOfOrder, ...columns }, warnings }) => ({
      words: words.join(' '),
      firstOfOrder,
      columns: Object.values(columns).map((one) =>
        Buffer.from(one.buffer, one.byteOffset, one.byteLength).toString('base64'),
      ),
      messages: warnings.map(({ line, cause }) => [line, cause]),
    }),
    (error) => ({ messages: error.problems.map(({ line, cause }) => [line, cause]) }),
  );

const SOUND = largeArpaLines(400, 160_000);
const LATE = SOUND.length - 5000;
const withLines = (...changes) =>
  changes.reduce((lines, [at, line]) => lines.toSpliced(at, 0, line), SOUND).join('\n');

describe('an ARPA file that is parsed in blocks', () => {
  it.each([
    ['nothing amiss', SOUND.join('\n'), 0],
    [
      'DOS line ends and wide spaces',
      SOUND.map((line, i) => line.replaceAll(' ', ' '.repeat(1 + (i % 2)))).join('\r\n'),
      0,
    ],
    ['indented headings', SOUND.map((line) => (line[0] === '\\' ? ` ${line}` : line)).join('\n'), 0],
    ['counts that are too low', SOUND.map((line) => line.replace(/^(ngram [23]=).*/, '$11')).join('\n'), 1],
    ['blank lines and comments', withLines([LATE, ''], [60_000, '# w1 w2']), 0],
    ['numbers in other forms', withLines([LATE, '-1e-2 w1 w1 new'], [900, '-.5 w1 odd -0.12345678901']), 1],
    ['a duplicate', withLines([LATE, SOUND[LATE - 70_000]]), 2],
    ['a missing prefix', withLines([LATE, '-1 <s> w2 w3']), 2],
    ['a sentence boundary inside', withLines([LATE, '-1 w1 w1 <s>']), 2],
    ['a positive log-probability', withLines([LATE, '0.5 w1 w1 </s>']), 2],
    ['broken lines', withLines([LATE, '-1,5 w1 w1 w1'], [70_000, '-1 w1'], [900, '-1 w1 w1 0 0']), 3],
    ['a broken line, and then a legacy code page', withLines([LATE, '-1 w1 w1 \xe9'], [70_000, '-1 w1']), 2],
    ['no end', SOUND.slice(0, LATE).join('\n'), 1],
  ])('reads as it does line by line, with %s', async (_, text, minMessages) => {
    const expected = await outcome(text, idleHelpers());
    expect(expected.messages.length).toBeGreaterThanOrEqual(minMessages);
    for (const helpers of [undefined, helpersOf(1), helpersOf(4)]) {
      const actual = await outcome(text, helpers);
      expect(actual.messages).toEqual(expected.messages);
      expect(JSON.stringify(actual) === JSON.stringify(expected)).toBe(true);
    }
  });

  it('leaves nearly all of a sound file to the helpers', async () => {
    const helpers = helpersOf(4);
    await outcome(SOUND.join('\n'), helpers);
    expect(helpers.numLines).toBeGreaterThan(0.95 * SOUND.length);
  });

  it('names the line of a late fault', async () => {
    const { messages } = await outcome(withLines([LATE, '-1 w1 w1 \xe9']), helpersOf(2));
    expect(messages).toEqual([[LATE + 1, expect.stringContaining('is not UTF-8')]]);
  });
});
