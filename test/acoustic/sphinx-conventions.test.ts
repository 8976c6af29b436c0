import { describe, expect, it } from 'vitest';
import { readMdef } from '../../src/acoustic/sphinx/mdef.js';
import { readSphinxDump } from '../../src/decode/scores/sphinx-dump.js';
import { Dictionary, readDictionary } from '../../src/lexicon/dictionary/read-dictionary.js';
import { failureOf, read } from '../helpers/files.js';
import { scoreDump, textMdef } from '../helpers/sphinx-files.js';

describe('a text mdef', () => {
  it.each([
    ['+NSN+ - - - filler', '+NSN+ - - - Filler', 'file:9: the attribute is "Filler"'],
    ['A B B e', 'A B B i', 'file:14: the triphone "A B B i" is listed twice'],
    ['A - - -', 'A B B -', 'file:10: "A B B - n/a 1 2 3 N" is neither'],
    [' 8 9 N', ' 8 N', 'file:13: the phone has 1 senone, where the header gives each 2'],
    ['18 n_tied_state\n', '', 'file:8: the header lacks n_tied_state'],
    ['5 n_tri', '4 n_tri', 'it has 4 base phones and 5 triphones'],
    ['4 n_base\n5 n_tri', '5 n_base\n4 n_tri', 'it has 4 base phones and 5 triphones'],
  ])('is refused with %j changed to %j', async (from, to, message) => {
    expect((await failureOf(read(readMdef, textMdef.replace(from, to)))).message).toContain(message);
  });

  it('is refused when empty', async () => {
    expect((await failureOf(read(readMdef, ''))).message).toContain('file: it lists no phones');
  });
});

it('a binary header may part its fields with tabs', async () => {
  const dump = Buffer.from(scoreDump([2, 0, 1]).toString('latin1').replaceAll(' ', '\t'), 'latin1');
  const { value } = await read((file) => readSphinxDump(file, 'id'), dump);
  expect([...value.logLikelihoods]).toEqual([expect.closeTo(0), expect.closeTo(-0.1024, 4)]);
});

describe('a dictionary line that begins with ## or ;;', () => {
  it.each([
    ['is a comment to Sphinx', undefined, ['a']],
    ["is a word in Kaldi's folder, if phones follow", 0, ['##a', ';;b', 'a']],
  ])('%s', async (_, numColumns, words) => {
    const dictionary = new Dictionary();
    const dialect = { isPhone: (symbol) => symbol === 'A', numColumns };
    await read((file) => readDictionary(file, dialect, dictionary), ';;; part A\n##a A\n;;b A\na A\n');
    expect(dictionary.words.words).toEqual(words);
  });
});
