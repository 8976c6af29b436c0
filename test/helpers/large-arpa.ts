/** The lines of a trigram model of the words w0, w1…, with half of `numNgrams` as bigrams and half as trigrams. */
export function largeArpaLines(numWords, numNgrams) {
  const half = numNgrams / 2;
  const weight = (i) => (-((i * 7919) % 40_000) / 10_000 - 0.1).toFixed(1 + (i % 7));
  const pair = (i) => `w${Math.floor(i / numWords)} w${i % numWords}`;
  const lines = (length, line) => Array.from({ length }, (_, i) => `${weight(i)}\t${line(i)}`);
  return ['\\data\\', `ngram 1=${numWords + 2}`, `ngram 2=${half}`, `ngram 3=${half}`].concat(
    ['', '\\1-grams:', '-99\t<s>\t-0.5', '-1\t</s>'],
    lines(numWords, (i) => `w${i}\t${weight(i + 1)}`),
    ['', '\\2-grams:'],
    lines(half, (i) => (i % 3 ? pair(i) : `${pair(i)}\t${weight(i + 1)}`)),
    ['', '\\3-grams:'],
    lines(half, (i) => `${pair(Math.floor(i / 50))} w${i % 50}`),
    ['', '\\end\\', ''],
  );
}
