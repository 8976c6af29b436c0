import { expect, it } from 'vitest';
import { FIRST_GRAPHONE } from '../../src/g2p/model.js';
import { Network } from '../../src/g2p/network.js';
import { Random } from '../../src/support/random.js';
import { END, START } from '../../src/text/corpus.js';

// An invented spelling. Letter 0 has two sounds, and each other letter has one. Letter 0 takes its second sound if just
// one of its two neighbours is an odd letter. That is an exclusive-or, which no weighted sum of the letters expresses,
// and there are too many pairs of neighbours for a hidden layer of random weights to tell them apart.
const NUM_OTHER_LETTERS = 20;
const firstGraphone = Int32Array.from(
  { length: NUM_OTHER_LETTERS + 2 },
  (_, letter) => FIRST_GRAPHONE + letter + Math.min(letter, 1),
);

/** A word of seven letters with letter 0 in the middle, as its right graphones and with that letter's wrong sound. */
function inventWord(random: Random): { right: number[]; wrong: number[] } {
  const letters = Array.from({ length: 6 }, () => 1 + random.below(NUM_OTHER_LETTERS));
  const others = letters.map((letter) => firstGraphone[letter]);
  const sound = (letters[2] ^ letters[3]) & 1;
  const [right, wrong] = [sound, 1 - sound].map((one) => others.toSpliced(3, 0, FIRST_GRAPHONE + one));
  return { right, wrong };
}

it('the hidden layer learns a sound that is an exclusive-or of the letters on both sides', () => {
  const random = new Random(1);
  const [taught, unseen] = [3000, 500].map((length) => Array.from({ length }, () => inventWord(random)));
  const network = new Network(firstGraphone);
  network.train(Int32Array.from(taught.flatMap(({ right }) => [START, ...right, END])));
  const numRight = unseen.filter(({ right, wrong }) => network.costOf(right) < network.costOf(wrong)).length;
  expect(numRight / unseen.length).toBeGreaterThan(0.95);
});
