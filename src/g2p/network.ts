import { Random } from '../support/random.js';
import { END, START } from '../text/index.js';

// These hyperparameters were chosen on words held out of the CMU dictionary.
const HIDDEN = 128;
/** The network sees this many letters on each side, and this many of the graphones to the right. */
const WINDOW = 5;
const HISTORY = 5;
/** The number of one-hot inputs. It must be a multiple of four, since the loops over inputs are unrolled. */
const NUM_INPUTS = 2 * WINDOW + 1 + HISTORY;
/** Training aims at this many steps, so a small dictionary gets more epochs, which helps it most and costs little. */
const USUAL_STEPS = 3_400_000;
const [MIN_EPOCHS, MAX_EPOCHS] = [2, 8];
const LEARNING_RATE = 0.03;
const INITIAL_SPREAD = 0.2;
/** An example whose error is below this has too small a gradient to be worth a backward pass. */
const NEGLIGIBLE = 0.03;

/** How many weights a network has. `firstGraphone` is as for `JointNgram`. */
export function numWeightsFor(firstGraphone: Int32Array): number {
  const numGraphones = firstGraphone[firstGraphone.length - 1];
  return HIDDEN * ((2 * WINDOW + 1) * firstGraphone.length + (HISTORY + 1) * numGraphones);
}

/**
 * Gives each of a letter's graphones a probability, from the letters on both sides and the graphones to its right. It
 * has one hidden layer, as in Sejnowski and Rosenberg, "Parallel Networks that Learn to Pronounce English Text".
 * Alone it is worse than the n-grams, but it errs elsewhere: they remember whole pieces of words, and it can tell that
 * the e of "-ate" and of "-ake" does the same to the a.
 */
export class Network {
  private readonly letterOf: Int32Array;
  /** For each one-hot input, the offset in `weights` of the row for its current value. */
  private readonly rows = new Int32Array(NUM_INPUTS);
  private readonly hidden = new Float64Array(HIDDEN);
  /** The gradient of the loss at each active hidden unit, times the learning rate. */
  private readonly gradient = new Float64Array(HIDDEN);
  /** The hidden units whose ReLU is active. The others add nothing to the output and have no gradient. */
  private readonly active = new Int32Array(HIDDEN);
  private numActive = 0;
  private readonly probability: Float64Array;

  /** `weights` has a row for each graphone as an output, then for each value of each input. */
  constructor(
    private readonly firstGraphone: Int32Array,
    readonly weights: Float32Array = new Float32Array(numWeightsFor(firstGraphone)),
  ) {
    const numLetters = firstGraphone.length - 1;
    this.letterOf = new Int32Array(firstGraphone[numLetters]);
    for (let letter = 0; letter < numLetters; letter++) this.letterOf.fill(letter, firstGraphone[letter]);
    this.probability = new Float64Array(this.letterOf.length);
  }

  /** Trains by stochastic gradient descent from a fixed seed, at a rate that decays to zero. Linear in the tokens. */
  train(tokens: Int32Array): void {
    const { weights } = this;
    const random = new Random(1);
    for (let i = 0; i < weights.length; i++) weights[i] = INITIAL_SPREAD * (random.next() - 0.5);
    const places = tokens.map((_, place) => place).filter((place) => tokens[place] > END);
    const epochs = Math.min(Math.max(Math.round(USUAL_STEPS / places.length), MIN_EPOCHS), MAX_EPOCHS);
    const numSteps = epochs * places.length;
    for (let step = 0; step < numSteps; step++) {
      // Each epoch is shuffled as it goes.
      const at = step % places.length;
      const drawn = at + random.below(places.length - at);
      const place = places[drawn];
      places[drawn] = places[at];
      places[at] = place;
      if (this.predict(tokens, place) < 1 - NEGLIGIBLE)
        this.learn(tokens[place], LEARNING_RATE * (1 - step / numSteps));
    }
  }

  /** The cost of a whole word's graphones, given its letters. */
  costOf(graphones: number[]): number {
    const tokens = Int32Array.of(START, ...graphones, END);
    return graphones.reduce((cost, _, i) => cost - Math.log(this.predict(tokens, i + 1)), 0);
  }

  private setInputs(tokens: Int32Array, place: number): void {
    const { rows, letterOf } = this;
    const numValues = this.firstGraphone.length;
    let input = 0;
    let first = letterOf.length;
    // The last value of a letter's input stands for what lies beyond the word.
    for (let step = -1; step <= 1; step += 2) {
      for (let i = step < 0 ? 0 : 1, at = place + i; i <= WINDOW; i++, first += numValues) {
        const isInside = tokens[at] > END;
        rows[input++] = HIDDEN * (first + (isInside ? letterOf[tokens[at]] : numValues - 1));
        if (isInside) at += step;
      }
    }
    for (let i = 0, at = place + 1; i < HISTORY; i++, first += letterOf.length) {
      rows[input++] = HIDDEN * (first + tokens[at]);
      if (tokens[at] > END) at++;
    }
  }

  /** The forward pass: the probability of the graphone at `place`. Its letter's softmax is left in `probability`. */
  private predict(tokens: Int32Array, place: number): number {
    const { weights, rows, hidden, active, probability } = this;
    this.setInputs(tokens, place);
    hidden.fill(0);
    for (let input = 0; input < NUM_INPUTS; input += 4) {
      const a = rows[input];
      const b = rows[input + 1];
      const c = rows[input + 2];
      const d = rows[input + 3];
      for (let unit = 0; unit < HIDDEN; unit++)
        hidden[unit] += weights[a + unit] + weights[b + unit] + (weights[c + unit] + weights[d + unit]);
    }
    let numActive = 0;
    for (let unit = 0; unit < HIDDEN; unit++) {
      active[numActive] = unit;
      numActive += +(hidden[unit] > 0);
    }
    this.numActive = numActive;
    const letter = this.letterOf[tokens[place]];
    const begin = this.firstGraphone[letter];
    const end = this.firstGraphone[letter + 1];
    let highest = -Infinity;
    for (let graphone = begin; graphone < end; graphone++) {
      let sum = 0;
      for (let i = 0; i < numActive; i++) sum += hidden[active[i]] * weights[HIDDEN * graphone + active[i]];
      probability[graphone] = sum;
      if (sum > highest) highest = sum;
    }
    let total = 0;
    for (let graphone = begin; graphone < end; graphone++) {
      probability[graphone] = Math.exp(probability[graphone] - highest);
      total += probability[graphone];
    }
    for (let graphone = begin; graphone < end; graphone++) probability[graphone] /= total;
    return probability[tokens[place]];
  }

  /** Backpropagates the cross-entropy of the last prediction, whose correct graphone was `right`. */
  private learn(right: number, rate: number): void {
    const { weights, rows, hidden, gradient, active, numActive, firstGraphone } = this;
    const letter = this.letterOf[right];
    gradient.fill(0);
    for (let graphone = firstGraphone[letter]; graphone < firstGraphone[letter + 1]; graphone++) {
      const error = this.probability[graphone] - +(graphone === right);
      if (Math.abs(error) < NEGLIGIBLE / 10) continue;
      for (let i = 0; i < numActive; i++) {
        const at = HIDDEN * graphone + active[i];
        gradient[i] += rate * error * weights[at];
        weights[at] -= rate * error * hidden[active[i]];
      }
    }
    for (let input = 0; input < NUM_INPUTS; input += 4) {
      const a = rows[input];
      const b = rows[input + 1];
      const c = rows[input + 2];
      const d = rows[input + 3];
      for (let i = 0; i < numActive; i++) {
        const unit = active[i];
        const step = gradient[i];
        weights[a + unit] -= step;
        weights[b + unit] -= step;
        weights[c + unit] -= step;
        weights[d + unit] -= step;
      }
    }
  }
}
