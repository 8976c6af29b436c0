import { describe, expect, it } from 'vitest';
import { readAnyGrammar } from '../../src/grammar/formats/all.js';
import { fitToDictionary } from '../../src/grammar/lists.js';
import { Inputs } from '../../src/io/inputs.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { describeProblem } from '../../src/support/errors.js';
import { failureOf, fileWith } from '../helpers/files.js';
import { demoFiles, tableOf } from '../helpers/graphs.js';
import { buildFiles } from '../helpers/run.js';

const WORDS = new Set(
  "go left right on anne smith name mr. mr a. a don't x-ray twenty five 5 [unk] $WHO".split(' '),
);

/** Each phrase as "line words weight", and all the warnings. */
async function listOf(content, name = 'p.txt', options = {}) {
  const inputs = new Inputs(DISK);
  const list = await inputs.read('grammar', fileWith(content, name), (file) => readAnyGrammar(file, options));
  const { phrases } = fitToDictionary(list, (word) => WORDS.has(word), inputs.warnings);
  return {
    entries: phrases.map(({ words, weight }) => `${words.join(' ')}=${weight}`).join('|'),
    lines: phrases.map(({ line }) => line),
    said: inputs.warnings.map(describeProblem).join('\n'),
  };
}

describe('a table', () => {
  it.each([
    ['\ufeffphrase,weight\r\n"go left",3\r\n,\r\ngo right,0.5\r\n', /^$/],
    ['Weight;Phrase\n3;go left\n0,5;go right\n;\n', /^$/],
    ['sep=|\nphrase|weight\ngo left|3\ngo right|50%\n', /^$/],
    ['phrase, weight\ngo left, 3\ngo right, .5\nphrase, weight\n', /^$/],
    ['My list,,\n\nid,text,count\n1,go left,3\n2,go right,"0,5"\n', /above the header.*\n.*left out: "id"/],
    ['intent\tphrase\tweight\nturn it\t"go\nleft"\t3\nturn that\tgo right\t0,5\n', /left out: "intent"/],
    ['go left\t3\ngo right\t0,5\n', /^$/],
    ['go left\t3\ngo right\t0.5\nTotal\t3.5\n', /:3: a row that adds up the others/],
    ['What,How often\nphrase,weight\ngo left,3\ngo right,0.5\n', /above the header/],
    ['Satz\tGewicht\ngo left\t3\ngo right\t0,5\n', /weights in column "Gewicht"/],
    ['go left,3\ngo right,0.5\n', /phrases in column 1, weights in column 2$/],
    ['go left, 3\ngo right, 0.5\n', /phrases in column 1, weights in column 2$/],
    ['TURN;go left;3\nTURN;go right;0,5\n', /phrases in column 2, weights in column 3, column 1 left out/],
    ['go left\t3\tTURN\ngo right\t0.5\tTURN\n', /column 3 left out/],
  ])('%j', async (content, message) => {
    const { entries, said } = await listOf(content);
    expect(entries).toBe('go left=3|go right=0.5');
    expect(said).toMatch(message);
  });

  it.each([
    ['p.txt', 'anne\tsmith\nmr.\tsmith\n', 'anne smith=1|mr. smith=1', /^$/],
    ['p.txt', 'name\nanne\n', 'name=1|anne=1', /^$/],
    ['p.csv', 'name\n"anne, smith"\n', 'anne smith=1', /taken for a header/],
    ['p.txt', 'go, anne\nleft, right\n', 'go anne=1|left right=1', /punctuation/],
    ['p.txt', 'name, anne\ngo, smith\n', 'name anne=1|go smith=1', /punctuation/],
    ['p.csv', 'name,telephone\nanne,5551234\nsmith,5550000\n', 'anne=1|smith=1', /left out: "telephone"/],
    ['p.csv', 'phrase;weight\ngo;1.234,5\non;1,250\n', 'go=1234.5|on=1.25', /^$/],
    ['p.csv', 'phrase;weight\ngo;1,234.5\non;1,250\n', 'go=1234.5|on=1250', /^$/],
    ['p.txt', '1\tgo\n2\ton\n3\tleft\n', 'go=1|on=1|left=1', /for row numbers, not weights/],
    ['p.txt', '1. go\n2. on\n3. left\n', 'go=1|on=1|left=1', /for row numbers, not weights/],
    ['p.txt', '1\tgo\t5\n2\ton\t4\n3\tleft\t6\n', 'go=5|on=4|left=6', /for row numbers, not weights/],
    ['p.csv', '7,go\n8,on\n9,left\n', 'go=1|on=1|left=1', /for row numbers, not weights/],
    ['p.txt', '1\tgo\n2\ton\n4\tleft\n', 'go=1|on=2|left=4', /like row numbers are taken for weights/],
    ['p.txt', 'weight\tphrase\n1\tgo\n2\ton\n3\tleft\n', 'go=1|on=2|left=3', /^$/],
  ])('%s of %j', async (name, content, expected, message) => {
    const { entries, said } = await listOf(content, name);
    expect(entries).toBe(expected);
    expect(said).toMatch(message);
  });

  it('keeps the lines of its rows', async () =>
    expect((await listOf('# x\nphrase,weight\n\n"go\nleft",1\n,\non,2\n')).lines).toEqual([4, 7]));

  it.each([
    ['phrase;weight\ngo;1,250\n', /:2: the comma of the weight "1,250" may mark thousands or decimals/],
    ['phrase,weight\ngo,0,5\n', /:2: the row has more cells than the header/],
    ['phrase,weight\ngo,many\n', /:2: the weight "many" is not a number/],
    ['go,-2.5\non,-1\n', /:1: the weight "-2.5".*not logarithms/],
    ['phrase,weight\n"go,1\non,2\n', /:2: a quoted cell of this row never ends/],
  ])('is refused as %j', async (content, message) =>
    expect((await failureOf(listOf(content, 'p.csv'))).message).toMatch(message),
  );
});

it.each([
  ['“Go” left!', 'Go left'],
  ['mr., a. left.', 'mr. a. left'],
  ['‘don’t’ — go…', "don't go"],
  ['- x-ray (twenty-five)', 'x-ray twenty five'],
  ['go\u00a0left, [unk]. $WHO?', 'go left [unk] $WHO'],
  ['go -5 .5 5,5 & on', 'go -5 .5 5,5 & on'],
  ['...', '...'],
])('%j is read as %j', async (typed, words) => expect((await listOf(typed)).entries).toBe(`${words}=1`));

describe('a JSON array', () => {
  it('gives a phrase for each string', async () =>
    expect(await listOf('[\n"go left",\n\n"", "[unk]"]')).toEqual({
      entries: 'go left=1|[unk]=1',
      lines: [2, 4],
      said: '',
    }));

  it.each([
    ['["go",\n{"text": "on"}]', /:2: .* is not a string/],
    ["['go']", /Use plain double quotes/],
    ['[]', /no phrases/],
  ])('is refused as %j', async (content, message) =>
    expect((await failureOf(listOf(content))).message).toMatch(message),
  );
});

describe('text of another kind', () => {
  it.each([
    ['keyword list', 'oh mighty computer /1e-40/\ngo left /1e-20/\nstop\n'],
    ['Rhasspy', '[GetTime]\nwhat time is it\n'],
    ['Rhasspy', '[lights]\nturn (on | off) the light\n'],
    [
      'Home Assistant',
      'language: en\nintents:\n  TurnOn:\n    data:\n      - sentences:\n          - "turn on {name}"\n',
    ],
    ['Rasa', 'version: "3.1"\nnlu:\n- intent: greet\n  examples: |\n    - hey\n'],
    ['Rasa', '## intent:greet\n- hey\n'],
    ['Snips', '---\ntype: intent\nname: go\nutterances:\n  - go [way](left)\n'],
    ['YAML', 'phrases:\n  - go left\n'],
    ['Alexa', '{\n "interactionModel": {}\n}'],
    ['JSON object', '{"phrase_list": ["go"]}'],
    ['Markdown', '```json\n["go"]\n```\n'],
    ['BNF', '<way> ::= left | right\n'],
    ['EBNF', 'way = "left" | "right" ;\n'],
    ['HTK grammar', '$way = LEFT | RIGHT;\n( SENT-START GO $way SENT-END )\n'],
    ['SLF', 'VERSION=1.0\nN=2 L=1\nI=0 W=go\nI=1 W=left\nJ=0 S=0 E=1\n'],
    ['.grammar', 'S : NS_B MOVE NS_E\nMOVE : GO WAY\n'],
    ['.voca', '% NS_B\n<s> sil\n% GO\ngo g ow\n'],
    ['templates', 'go (left|right)\n'],
    ['dictionary', 'go G OW1\nleft L EH1 F T\n'],
    ['dictionary', 'ja j a\nhem h ɛ m\nring r ɪ ŋ\nnu n ʉː\ntack t a k\n'],
    ['table of words', '<eps> 0\ngo 1\n'],
    ['HTML', '<ul>\n<li>go left</li>\n</ul>\n'],
    ['Sphinx transcript', '<s> go left </s> (one)\n'],
  ])('is named: %s, case %#', async (kind, content) => {
    expect((await failureOf(listOf(content))).message).toMatch(
      new RegExp(`looks like .*${kind}.*not a list`),
    );
    expect((await listOf(content, 'p.txt', { format: 'phrases' })).lines).not.toEqual([]);
  });

  it.each([
    [`PK\x03\x04${'\0'.repeat(26)}[Content_Types].xml`, /spreadsheet or a document/],
    ['<?xml version="1.0"?>\n<vxml version="2.1"/>', /XML but not an SRGS grammar/],
    ['<?xml version="1.0"?>\n<!DOCTYPE html>', /web page/],
  ])('is named by how it begins, case %#', async (content, message) =>
    expect((await failureOf(listOf(content))).message).toMatch(message),
  );

  it.each([
    '[unk]\ngo left\n',
    '[NOISE]\n[unk] go\n',
    '<s> go left </s>\n<unk>\n',
    '{name} go\ncall {name}\n',
    'channel 0\nchannel 1\nchannel 2\n',
    'plan B\nvitamin D\nuh oh\n',
    'GO TO BED\nNOTE: BUY MILK\n',
    'dial a b c\ndial d e f\ndial g h i\ndial j k l\ndial m n o\n',
    'turn it on\nwake me up\nlet us go\nread it to me\nsend it to me\n',
    '打开 电 灯\n关闭 电 灯\n调高 音 量\n调低 音 量\n播放 音 乐\n',
    'note: buy milk\n- go left\n',
  ])('is not seen in %j', async (content) =>
    expect((await listOf(content)).lines).toHaveLength(content.split('\n').length - 1),
  );
});

describe('a build', () => {
  const build = (list, slots) =>
    buildFiles({ ...demoFiles({ grammar: { path: 'p.txt', slots } }), 'p.txt': list });

  it('names each lost phrase with its line, and each slot that is left empty', async () => {
    const slots = {
      $WHO: { phrases: ['zed'] },
      $ALL: { phrases: ['to $WHO'] },
      $WAY: { phrases: ['left!', 'up'] },
    };
    const { report } = await build('go $WAY.\n\ngo astray\nwrite $ALL\n', slots);
    const said = report.warnings.join('\n');
    expect(said).toMatch(/p\.txt:3: the phrase "go astray" is lost, for want of a pronunciation of "astray"/);
    expect(said.match(/(?<=the slot ").*(?=" has no entry)/g)).toEqual(['$WHO', '$ALL']);
  });

  it('keeps the marks that a spelled recipe has tokens for', async () => {
    const { out } = await buildFiles({
      'p.txt': 'a.b, b’a!\n',
      tokens: "<blk> 0\na 1\nb 2\n' 3\n. 4\n",
      'recipe.json': { grammar: { path: 'p.txt' }, model: { format: 'ctc', path: 'tokens' } },
    });
    expect([...tableOf(out, 'words.txt').keys()].slice(1, 3)).toEqual(['a.b', "b'a"]);
  });
});
