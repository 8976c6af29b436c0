import { describe, expect, it } from 'vitest';
import { readAnyGrammar } from '../../src/grammar/formats/all.js';
import { readFileWith } from '../../src/io/inputs.js';
import { readNgrams } from '../../src/lm/formats/read-ngrams.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { failureOf, read } from '../helpers/files.js';
import { kenlmTrie } from '../helpers/kenlm-trie.js';
import { lacks, referenceData } from '../helpers/requirements.js';
import { arpaText } from '../helpers/system-files.js';

/** Each n-gram's text, with its two weights. */
function listed({ words, word, firstChild, logProb, logBackoff }) {
  const texts = [''];
  const ngrams = new Map();
  for (let parent = 0; parent < word.length; parent++) {
    for (let node = firstChild[parent]; node < firstChild[parent + 1]; node++) {
      texts[node] = `${texts[parent]} ${words[word[node]]}`.trim();
      ngrams.set(texts[node], [logProb[node], logBackoff[node]]);
    }
  }
  return ngrams;
}

/** How far apart the weights of two models of the same n-grams are, at most. */
function distance(a, b) {
  expect([...a.keys()].sort()).toEqual([...b.keys()].sort());
  return [...a].reduce(
    (most, [text, own]) => Math.max(most, ...own.map((x, i) => Math.abs(x - b.get(text)[i]))),
    0,
  );
}

const ngramsIn = async (content) => listed((await read(readAnyGrammar, content)).value);
const reference = async (...path) => listed(await readFileWith(DISK, referenceData(...path), readNgrams));

/** Every n-gram of a fixed text, with enough of them that a table of pointers pays. */
function modelOfOrder(order) {
  const text = ['<s>', ...Array.from({ length: 600 }, (_, i) => `w${((i * i * i) % 1009) % 23}`), '</s>'];
  const ngrams = new Map();
  for (let length = 1; length <= order; length++) {
    for (let at = 0; at + length <= text.length; at++) {
      const logBackoff = length < order ? ((at % 7) - 5) / 3 : 0;
      ngrams.set(text.slice(at, at + length).join(' '), { logProb: -(at + length) / 97, logBackoff });
    }
  }
  return { order, ngrams };
}

describe('a KenLM binary', () => {
  const kinds = [{}, { quantizes: true }, { tableBits: 1 }, { quantizes: true, tableBits: 22 }];
  it.each([2, 3, 5].flatMap((order) => kinds.map((kind) => [order, kind])))(
    'of order %i, %j, holds what its ARPA form does, without the <unk> that KenLM adds',
    async (order, kind) => {
      const model = modelOfOrder(order);
      expect(distance(await ngramsIn(kenlmTrie(model, kind)), await ngramsIn(arpaText(model)))).toBe(0);
    },
  );

  const changed = (at, text) => (file) => file.fill(text, at, at + text.length);
  it.each([
    [/of the probing kind, which keeps only hashes/, changed(96, '\0')],
    [/of the rest-probing kind/, changed(96, '\x01')],
    [/without its vocabulary.*without -v/s, changed(100, '\0')],
    [/did not finish building/, changed(34, 'incomplete\n')],
    [/another format version/, changed(49, '4')],
    [/big-endian/, (file) => file.fill(Buffer.of(0x3f, 0x80, 0, 0), 60, 64)],
    [/truncated/, (file) => file.subarray(0, 70)],
    [/truncated/, (file) => file.subarray(0, 2000)],
    [/truncated/, (file) => file.subarray(0, -2)],
    [/counts are invalid/, changed(114, '\x01')],
  ])('is refused with %s', async (message, damage) => {
    expect((await failureOf(ngramsIn(damage(kenlmTrie(modelOfOrder(2)))))).message).toMatch(message);
  });
});

describe("IRSTLM's forms", () => {
  const arpa = (...sections) =>
    ['\\data\\', ...sections.flatMap((lines, i) => [`\\${i + 1}-grams:`, ...lines]), '\\end\\\n'].join('\n');

  it('iARPA gives each n-gram its share of the shorter ones, even past a suffix that was pruned', async () => {
    const line = (f, text, backoff = 1) => `${Math.log10(f)} ${text} ${Math.log10(backoff)}`;
    const text = arpa(
      [line(0.1, '<s>', 0.5), line(0.4, 'a', 0.25), line(0.2, 'b'), line(0.3, '</s>')],
      [line(0.5, '<s> a', 0.2), line(0.75, 'a b')],
      [line(0.6, '<s> a b'), line(0.2, '<s> a </s>')],
    );
    const ngrams = await ngramsIn(`iARPA\n\n${text}`);
    const probability = (ngram) => 10 ** ngrams.get(ngram)[0];
    expect(probability('a')).toBeCloseTo(0.4, 6);
    expect(probability('<s> a')).toBeCloseTo(0.5 + 0.5 * 0.4, 6);
    expect(probability('<s> a b')).toBeCloseTo(0.6 + 0.2 * (0.75 + 0.25 * 0.2), 6);
    expect(probability('<s> a </s>')).toBeCloseTo(0.2 + 0.2 * 0.25 * 0.3, 6);
  });

  const unigrams = ['2', '-1 -0.5', '-2 -0.25', '1 <s> 0', '0 </s> 1', '1 <unk> 1'];
  const quantized = `qARPA 2 2 1\n\n${arpa(unigrams, ['1', '-0.125', '0 <s> </s>'])}`;

  it('qARPA gives each n-gram the weights of its codes', async () => {
    expect(Object.fromEntries(await ngramsIn(quantized))).toEqual({
      '<s>': [-2, -0.5],
      '</s>': [-1, -0.25],
      '<unk>': [-2, 0],
      '<s> </s>': [-0.125, 0],
    });
  });

  it.each([
    [/:14: "3 <s> <\/s>" has a code that its codebook lacks/, quantized.replace('0 <s> </s>', '3 <s> </s>')],
    [/:7: expected the codebook/, quantized.replace('-2 -0.25\n', '')],
    [
      /IRSTLM's binary format.*compile-lm --text=yes/s,
      'blmt 3       2307      10320      14798\n2307\n<s>\n',
    ],
    [/IRSTLM's binary format/, 'QblmtI 2 5 7\n256 256\n'],
    [/IRSTLM configuration/, 'LMINTERPOLATION 2\n0.5 a.lm\n0.5 b.lm\n'],
    [/SRILM's binary format/, 'SRILM_BINARY_NGRAM_002\nmaxorder 3\n'],
    [/G\.carpa/, '\0B<ConstArpaLm> <LmInfo> '],
  ])('and their like are refused with %s', async (message, content) => {
    expect((await failureOf(ngramsIn(content))).message).toMatch(message);
  });
});

describe.skipIf(lacks('reference'))('the files that the toolkits wrote', () => {
  it("KenLM's trie is its ARPA file, and the quantized one scores as KenLM's query does", async () => {
    const text = await reference('text', 'earnest-kneser-ney.arpa.gz');
    expect(distance(await reference('kenlm', 'trie.bin'), text)).toBeLessThan(1e-6);
    const quantized = await reference('kenlm', 'trie-quantized.bin');
    expect([...quantized.keys()].sort()).toEqual([...text.keys()].sort());
    const logProb = (words) =>
      quantized.get(words.join(' '))?.[0] ??
      (quantized.get(words.slice(0, -1).join(' '))?.[1] ?? 0) + logProb(words.slice(1));
    const sentence = '<s> THE ROOM IS LUXURIOUSLY AND ARTISTICALLY FURNISHED </s>'.split(' ');
    const total = sentence.slice(1).reduce((sum, _, i) => sum + logProb(sentence.slice(0, i + 2)), 0);
    expect(total).toBeCloseTo(-8.224238, 5);
  });

  it("KenLM's probing binary is named", async () => {
    expect((await failureOf(reference('kenlm', 'probing.bin'))).message).toMatch(/of the probing kind/);
  });

  it('iARPA is what compile-lm makes of it', async () => {
    const compiled = await reference('text', 'earnest-irstlm.arpa.gz');
    expect(distance(await reference('text', 'earnest.ilm.gz'), compiled)).toBeLessThan(2e-5);
  });
});
