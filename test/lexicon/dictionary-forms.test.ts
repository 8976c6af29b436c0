import { describe, expect, it } from 'vitest';
import { Dictionary, readDictionary } from '../../src/lexicon/dictionary/read-dictionary.js';
import { failureOf, read } from '../helpers/files.js';

const PHONES = 'G OW AO N P L AE B IY M SIL';

/** The entries as plain lines, and the warnings. Phones match in any letter case, as a build's do at this stage. */
async function entriesOf(text, phoneList = PHONES, dialect = {}) {
  const dictionary = new Dictionary();
  const isPhone = (symbol) => phoneList.toUpperCase().split(' ').includes(symbol.toUpperCase());
  const { warnings } = await read((file) => readDictionary(file, { isPhone, ...dialect }, dictionary), text);
  const { entries, words, phones } = dictionary;
  const lines = Array.from({ length: entries.size }, (_, i) =>
    [
      words.words[entries.word(i)],
      ...(entries.probability[i] === 1 ? [] : [entries.probability[i]]),
      ...entries.phonesOf(i).map((phone) => phones.words[phone]),
    ].join(' '),
  );
  return { lines, warnings: warnings.map(({ line, cause }) => `${line}: ${cause}`) };
}

describe('a word with a space before its tab', () => {
  it.each([
    ['go on', 'go\tG OW\ngo on\tG OW AO N\n'],
    ['plan B', 'go\tG OW\nplan B\tP L AE N B IY\n'],
    ['plan 1', 'go\tG OW\nplan 1\tP L AE N\n'],
    ['go on', 'go\tG OW\ngo on\t0.5\tG OW AO N\n'],
    ['go on', 'go G OW\ngo on\tG OW AO N\n'],
    ['go on', 'go [go] G OW\n"go on" G OW AO N\n'],
    ['go on', 'go\t[go]\tG OW\ngo on\t[go on]\tG OW AO N\n'],
  ])('is named and left out: %s in %j', async (phrase, text) => {
    expect(await entriesOf(text)).toEqual({
      lines: ['go G OW'],
      warnings: [expect.stringMatching(`^2: left out entries with a space.*"${phrase}"$`)],
    });
  });

  it.each([
    'go \tG OW\t\n\ton\tAO\tN\n',
    'go G\tOW\non AO N\n',
    'go G OW\t# a verb\non AO N\t# not one\n',
    'go 1\tG OW\non 1\tAO N\n',
    'go\tG OW\non 1.0\tAO N\n',
    'go [go]\tG OW\non [on]\tAO N\n',
  ])('is not seen in untidy spacing: %j', async (text) => {
    expect(await entriesOf(text)).toEqual({ lines: ['go G OW', 'on AO N'], warnings: [] });
  });
});

describe('an HTK dictionary', () => {
  it('has output symbols, probabilities, quotes, escapes and markers', async () => {
    const text = String.raw`!ENTER []
\'EM M
"'M" ['M] 0.5 M
'N' ['N'] N
caf\303\251 [caf\303\251] G
SENT-START [] sil
<s> [] silB
DICEND`;
    expect(await entriesOf(text)).toEqual({ lines: ["'EM M", "'M 0.5 M", "'N' N", 'café G'], warnings: [] });
  });

  it('says that its output symbols are not written', async () => {
    expect(await entriesOf('GO [go on] G OW\nPAUSE [] SIL\nON {on} AO N\n')).toEqual({
      lines: ['GO G OW', 'PAUSE SIL', 'ON AO N'],
      warnings: [expect.stringMatching(/^1: ignored output symbols.*"GO" has "\[go on\]" and 2 more/)],
    });
  });

  it('loses the pause after each word, unless the model is made for it', async () => {
    const text = 'GO [GO] G OW sp\nGO G OW sil\nPAUSE 0.5 sil\n';
    const lines = ['GO G OW', 'GO G OW', 'PAUSE 0.5 sil'];
    const warnings = [expect.stringMatching(/lexicon\.silence/)];
    expect(await entriesOf(text)).toEqual({ lines, warnings });
    expect(await entriesOf(text.replace('[GO]', ''))).toEqual({ lines, warnings });
    expect(await entriesOf(text, `${PHONES} sp sp_E`)).toEqual({ lines, warnings });
    expect((await entriesOf(text, `${PHONES} sp`)).lines).toEqual(['GO G OW sp', 'GO G OW sil', lines[2]]);
  });

  it('is told by one output symbol far down, and not by quotes or by a phone in brackets', async () => {
    const text = `'N' N\n${'go G OW\n'.repeat(1000)}[noise] [noise] SIL\n# [a] note\n`;
    const firstWord = async (content) => (await entriesOf(content, `${PHONES} [noise]`)).lines[0];
    expect(await firstWord(text)).toBe("'N' N");
    expect(await firstWord(`${text}SENT-END [] sil\n`)).toBe('N N');
  });

  it('of a Julius grammar has its words in the brackets', async () => {
    expect(await entriesOf('0\t[<s>]\tsilB\n2\t[go]\tG OW\n2\t[on]\tAO N\n')).toEqual({
      lines: ['go G OW', 'on AO N'],
      warnings: [expect.stringMatching(/Julius grammar/)],
    });
  });
});

describe("Kaldi's align_lexicon", () => {
  it('.txt gives each word once, and no <eps>', async () => {
    const text = '#go #go G_B OW_E\n<eps> <eps> SIL\n1 1 N_S\non(2) on(2) AO_B N_E\n';
    expect(await entriesOf(text, 'G_B OW_E N_S AO_B N_E SIL')).toEqual({
      lines: ['#go G_B OW_E', '1 N_S', 'on(2) AO_B N_E'],
      warnings: [],
    });
  });

  it('.int fits a model whose phones are numbers', async () => {
    const text = '0 0 1\n1 1 2 3\n2 2 3\n';
    expect((await entriesOf(text, '1 2 3')).lines).toEqual(['1 2 3', '2 3']);
    const wordOf = (label) => ['<eps>', 'go', 'oh'][label];
    expect((await entriesOf(text, '1 2 3', { wordOf })).lines).toEqual(['go 2 3', 'oh 3']);
  });

  it('is not seen in words that are their own first phone', async () => {
    expect((await entriesOf('B B IY\nP P IY\n')).lines).toEqual(['B B IY', 'P P IY']);
  });
});

it.each([
  [/align_lexicon\.int.*Use align_lexicon\.txt/s, '0 0 1\n1 1 2 3\n'],
  [/:3: the other lines give their word twice/, 'go go G OW\non on AO N\nno N OW\n'],
  [/:2: "city" is a class of a Julius/, 'go [go] G OW\ncity @-0.3 Pau [Pau] P OW\n'],
  [/escapes in .* are not UTF-8/, 'caf\\351 [] G\n'],
  [/PLS lexicon/, '<?xml version="1.0"?>\n<lexicon version="1.0">\n<lexeme><grapheme>go</grapheme></lexeme>'],
  [/CSV/, 'word,phones\ngo,G OW\n'],
  [/CSV/, '"go";"G OW"\n"on";"AO N"\n'],
  [/CSV/, 'go,0.5,G OW\non,1,AO N\nno,1,N OW\n'],
  [/JSON/, '{\n  "go": ["G", "OW"]\n}\n'],
  [/Festival/, 'MNCL\n("go" nil (((g ow) 1)))\n("on" nil (((ao n) 1)))\n'],
  [/between slashes/, 'go\t/ɡoʊ/\non\t/ɑn/, /ɔn/\n'],
])('another kind of dictionary is refused with %s', async (message, text) => {
  expect((await failureOf(entriesOf(text))).message).toMatch(message);
});
