// Estimates data/demo/commands.arpa from data/demo/sentences.txt: a trigram with absolute discounting.
import { readFileSync, writeFileSync } from 'node:fs';

const ORDER = 3;
const DISCOUNT = 0.5;
const folder = new URL('../data/demo/', import.meta.url);

/**
 * How often each word follows each history.
 * @type {Map<string, Map<string, number>>}
 */
const followers = new Map();
/** @type {(history: string) => Map<string, number>} */
const countsAfter = (history) => followers.get(history) ?? new Map();

for (const sentence of readFileSync(new URL('sentences.txt', folder), 'utf8').trim().split('\n')) {
  const words = ['<s>', ...sentence.split(' '), '</s>'];
  for (let i = 1; i < words.length; i++) {
    for (let length = 0; length < ORDER && length <= i; length++) {
      const history = words.slice(i - length, i).join(' ');
      const counts = countsAfter(history);
      followers.set(history, counts.set(words[i], (counts.get(words[i]) ?? 0) + 1));
    }
  }
}

/** @param {Iterable<number>} values */
const sum = (values) => [...values].reduce((a, b) => a + b, 0);
/** @type {(history: string, word: string) => number} */
const probability = (history, word) => {
  const counts = countsAfter(history);
  return ((counts.get(word) ?? 0) - (history ? DISCOUNT : 0)) / sum(counts.values());
};
/** @param {string} history */
const backoff = (history) => {
  /** @param {string} from */
  const unseen = (from) => 1 - sum([...countsAfter(history).keys()].map((word) => probability(from, word)));
  return unseen(history) / unseen(history.split(' ').slice(1).join(' '));
};
/** @type {(logProb: string, ngram: string) => string} */
const line = (logProb, ngram) =>
  [logProb, ngram, ...(followers.has(ngram) ? [Math.log10(backoff(ngram)).toFixed(4)] : [])].join('\t');

const sections = [[line('-99', '<s>')], [], []];
for (const history of [...followers.keys()].sort()) {
  for (const word of [...countsAfter(history).keys()].sort()) {
    const ngram = `${history} ${word}`.trim();
    sections[ngram.split(' ').length - 1].push(
      line(Math.log10(probability(history, word)).toFixed(4), ngram),
    );
  }
}
const lines = [
  '\\data\\',
  ...sections.map(({ length }, i) => `ngram ${i + 1}=${length}`),
  ...sections.flatMap((section, i) => ['', `\\${i + 1}-grams:`, ...section]),
  '',
  '\\end\\',
];
writeFileSync(new URL('commands.arpa', folder), `${lines.join('\n')}\n`);
