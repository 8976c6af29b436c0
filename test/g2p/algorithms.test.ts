import { describe, expect, it } from 'vitest';
import { bestPaths } from '../../src/fst/ops/shortest-paths.js';
import { align } from '../../src/g2p/align.js';
import { JointNgram } from '../../src/g2p/joint-ngram.js';
import { Alphabet } from '../../src/g2p/letters.js';
import { FIRST_GRAPHONE, firstGraphones } from '../../src/g2p/model.js';
import { Network } from '../../src/g2p/network.js';
import { PronunciationSearch } from '../../src/g2p/search.js';
import { trainModel } from '../../src/g2p/train.js';
import { findChild, NO_NODE, ROOT } from '../../src/lm/trie.js';
import { madeUpWords, pronounce } from '../helpers/spellings.js';

const words = madeUpWords(700);
const [taught, unseen] = [words.slice(0, 600), words.slice(600)];
const entriesOf = (list) => list.map((word) => ({ word, phones: pronounce(word) }));
const model = trainModel(entriesOf(taught));
const first = firstGraphones(model);
const search = new PronunciationSearch(model);
const searchOf = (lines) =>
  new PronunciationSearch(
    trainModel(lines.map((line) => line.split(' ')).map(([word, ...phones]) => ({ word, phones }))),
  );

const lettersIn = (word) => [...word].map((letter) => model.letters.indexOf(letter));
/** Every string of graphones that spells the word. */
const pathsOf = (word) =>
  lettersIn(word).reduce(
    (paths, letter) =>
      paths.flatMap((path) =>
        Array.from({ length: first[letter + 1] - first[letter] }, (_, i) => [...path, first[letter] + i]),
      ),
    [[]],
  );

describe('alignment', () => {
  const codes = (text) => [...text].map((one) => one.charCodeAt(0));

  it('spells out each pair', () => {
    const pairs = taught.map((word) => ({
      letters: codes(word),
      phones: pronounce(word).map((one) => one.length + codes(one)[0]),
    }));
    const { graphones, sequences } = align(pairs);
    const spelled = sequences.map((sequence) => ({
      letters: sequence.map((one) => graphones.item(one, 0)),
      phones: sequence.flatMap((one) => [...graphones.get(one).subarray(1)]),
    }));
    expect(spelled).toEqual(pairs);
  });

  it('finds the rules that made the dictionary', () => {
    const sounds = (letter) =>
      model.graphones
        .filter((one) => model.letters[one.letter] === letter)
        .map(({ phones }) => phones.join('+'))
        .sort();
    expect([...'xcea'].map(sounds)).toEqual([['K+S'], ['K', 'S'], ['', 'E'], ['A']]);
  });

  it('leaves out a rare abbreviation, but not one of a few words', () => {
    const abbreviation = { word: 'w', phones: [...'TABLO'] };
    expect(trainModel([...entriesOf(taught.slice(0, 120)), abbreviation]).letters).not.toContain('w');
    expect(trainModel([...entriesOf(taught.slice(0, 20)), abbreviation]).letters).toContain('w');
  });
});

describe('the lattice', () => {
  const ngram = new JointNgram(model.tokens, first);

  it.each(unseen.slice(0, 20))('has each path of %s once, at the cost that the model gives it', (word) => {
    const found = bestPaths(ngram.lattice(lettersIn(word), Infinity), 1e5);
    expect(found.map(({ output }) => output.join()).sort()).toEqual(pathsOf(word).map(String).sort());
    const { trie } = ngram;
    const nodeOf = (ngram) =>
      ngram.reduce((node, one) => (node === NO_NODE ? node : findChild(trie, node, one)), ROOT);
    // Back-off by its definition, with no state.
    const logProb = (history, next) =>
      nodeOf([...history, next]) === NO_NODE
        ? (trie.logBackoff[nodeOf(history)] ?? 0) + logProb(history.slice(1), next)
        : trie.logProb[nodeOf([...history, next])];
    for (const { output, weight } of found) {
      const tokens = [0, ...output, 1];
      const sum = tokens
        .slice(1)
        .reduce((total, next, i) => total + logProb(tokens.slice(0, i + 1), next), 0);
      expect(weight).toBeCloseTo(-Math.LN10 * sum, 3);
      expect(ngram.costOf(output)).toBeCloseTo(weight, 3);
    }
  });
});

it('the network shares out all the probability of a spelling, and most to the right path', () => {
  const network = new Network(first, model.weights);
  let numRight = 0;
  for (const word of unseen) {
    const paths = pathsOf(word);
    const shares = paths.map((path) => Math.exp(-network.costOf(path)));
    expect(shares.reduce((sum, share) => sum + share)).toBeCloseTo(1, 6);
    const best = paths[shares.indexOf(Math.max(...shares))];
    numRight += +(
      best.flatMap((one) => model.graphones[one - FIRST_GRAPHONE].phones).join() === pronounce(word).join()
    );
  }
  expect(numRight).toBeGreaterThan(95);
});

describe('the search', () => {
  it('pronounces words that it has not seen', () => {
    expect(unseen.map((word) => search.guess(word))).toEqual(unseen.map((word) => [pronounce(word)]));
  });

  it.each(unseen.slice(0, 10))(
    'lists every pronunciation of %s once, in an order that a count does not change',
    (word) => {
      const all = search.guess(word, 1000);
      const possible = pathsOf(word).map((path) =>
        path.flatMap((one) => model.graphones[one - FIRST_GRAPHONE].phones).join(),
      );
      expect(all.map(String).sort()).toEqual([...new Set(possible)].sort());
      for (const count of [1, 2, 3]) expect(search.guess(word, count)).toEqual(all.slice(0, count));
    },
  );

  it('never gives a word no phones', () => {
    expect(search.guess('e', 5)).toEqual([['E']]);
  });

  it('works after one word, and in scripts of syllables', () => {
    expect(searchOf(['a A']).guess('aa')).toEqual([['A', 'A']]);
    expect(searchOf(['中 zh o ng', '文 w e n', '中文 zh o ng w e n']).guess('文中')).toEqual([
      ['w', 'e', 'n', 'zh', 'o', 'ng'],
    ]);
    expect(searchOf(['가 k a', '노 n o']).guess('고')).toEqual([['k', 'o']]);
  });
});

it('training twice gives the same model', () => {
  expect(trainModel(entriesOf(taught))).toEqual(model);
});

describe('an alphabet', () => {
  const letters = [..."abeosä'"];
  const read = (word) =>
    new Alphabet(letters)
      .read(word)
      ?.map((id) => letters[id])
      .join('');

  it.each([
    ['Abe', 'abe'],
    ['ÄB', 'äb'],
    ['a\u0308b', 'äb'],
    ['åbé', 'abe'],
    ['bøß', 'boss'],
    ['bæ', 'bae'],
    ['o’b-a', "o'ba"],
  ])('reads %s as %s', (word, reading) => expect(read(word)).toBe(reading));

  it.each(['абе', 'abя', 'b2b', 'a&b', '<b>', '[a]', '$AB', '-a-', "'", 'abz', 'a'.repeat(65)])(
    'cannot read %s',
    (word) => expect(read(word)).toBeUndefined(),
  );
});
