import { demoFiles } from './graphs.js';
import { Random, seeds } from './random.js';

/** A bigram over made-up words and the demo's phones, large enough to use threads and to be caught at work. */
export function largeFiles(numWords = 4000, followers = 60) {
  const random = new Random(1);
  const phones = 'AE AH AO AY EH ER EY IY OW UW D DH F G L M N R S T'.split(' ');
  const words = seeds(numWords).map((i) => `w${i}`);
  const bigrams = words.flatMap((word) =>
    [...new Set(seeds(followers).map(() => random.pick(words)))].map(
      (next) => `${random.decimal(-3, -2)} ${word} ${next}`,
    ),
  );
  const unigrams = [
    '-99 <s>',
    '-1 </s>',
    ...words.map((word) => `${random.decimal(-4.5, -3.5)} ${word} -0.3`),
  ];
  const files = demoFiles();
  return {
    ...files,
    'phones.inventory': files['phones.inventory'].replace('0:0.1 1:0.7', '1:0.8'),
    'words.dict': words
      .map((word) => `${word} ${random.list(3, 7, () => random.pick(phones)).join(' ')}\n`)
      .join(''),
    'commands.arpa': [
      '\\data\\',
      `ngram 1=${unigrams.length}`,
      `ngram 2=${bigrams.length}`,
      '\\1-grams:',
      ...unigrams,
      '\\2-grams:',
      ...bigrams,
      '\\end\\',
    ].join('\n'),
  };
}
