const TABLE_SIZE = 2 ** 16;
const bitsFor = (value) => 32 - Math.clz32(value);
const inSphinxBase = (log10) => log10 / Math.log10(1.0001);

/** A grammar whose every suffix is an n-gram too, as a Sphinx binary trie. `excess` overstates each count. */
export function sphinxTrie({ order, ngrams }, excess = 0) {
  const words = [...ngrams.keys()].filter((ngram) => !ngram.includes(' '));
  const levels = [words];
  const extensions = (ngram) =>
    words.map((word) => `${word} ${ngram}`).filter((longer) => ngrams.has(longer));
  while (levels.length < order) levels.push(levels.at(-1).flatMap(extensions));
  const counts = levels.map(({ length }, depth) => length + (depth > 0 ? excess : 0));
  const firstChild = (level, entry) => level.slice(0, entry).flatMap(extensions).length;
  const bytes = (Type, values) => Buffer.from(Type.from(values).buffer);
  const table = (level, key) =>
    bytes(
      Float32Array,
      Array.from({ length: TABLE_SIZE }, (_, i) => inSphinxBase(ngrams.get(level[i])?.[key] ?? 0)),
    );

  const unigram = (word, entry) => [
    bytes(
      Float32Array,
      ['logProb', 'logBackoff'].map((key) => inSphinxBase(ngrams.get(word)?.[key] ?? 0)),
    ),
    bytes(Int32Array, [firstChild(words, entry)]),
  ];
  const packedLevel = (level, depth) => {
    const widths =
      depth < order - 1 ? [bitsFor(counts[0]), 16, 16, bitsFor(counts[depth + 1])] : [bitsFor(counts[0]), 16];
    const bits = [...level, words[0]]
      .flatMap((ngram, entry) =>
        widths.map((width, i) => [
          [words.indexOf(ngram.split(' ')[0]), entry, entry, firstChild(level, entry)][i],
          width,
        ]),
      )
      .flatMap(([value, width]) => Array.from({ length: width }, (_, bit) => (value >> bit) & 1));
    const packed = Buffer.alloc(Math.ceil(((counts[depth] + 1) * widths.reduce((a, b) => a + b)) / 8) + 8);
    for (const [at, bit] of bits.entries()) packed[at >> 3] |= bit << (at & 7);
    return packed;
  };
  const spellings = Buffer.from(`${words.join('\0')}\0`);
  return Buffer.concat([
    Buffer.from('Trie Language Model'),
    Buffer.of(order),
    bytes(Int32Array, order > 1 ? [...counts, 1] : counts),
    ...levels
      .slice(1)
      .flatMap((level, i) => [
        table(level, 'logProb'),
        ...(i < order - 2 ? [table(level, 'logBackoff')] : []),
      ]),
    ...[...words, undefined].flatMap(unigram),
    ...levels.slice(1).map((level, i) => packedLevel(level, i + 1)),
    bytes(Int32Array, [spellings.length]),
    spellings,
  ]);
}

/** Leaves out the n-grams that a Sphinx trie cannot hold. */
export function closedUnderSuffixes({ order, ngrams }) {
  const isKept = (words) =>
    words.length === 0 ||
    (ngrams.has(words.join(' ')) && isKept(words.slice(1)) && isKept(words.slice(0, -1)));
  return { order, ngrams: new Map([...ngrams].filter(([ngram]) => isKept(ngram.split(' ')))) };
}
