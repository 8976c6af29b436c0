import { IntList } from '../support/arrays.js';
import { SequenceTable } from '../support/sequence-table.js';

/** A word's letters and one of its pronunciations, as numbers. */
export interface Pair {
  letters: number[];
  phones: number[];
}

interface Alignment {
  /** Each graphone is a letter, and then the phones that it stands for. */
  graphones: SequenceTable;
  /** For each pair that could be aligned, a graphone for each letter. */
  sequences: number[][];
}

/** A trellis for one size of pair, without labels. State `i × (phones + 1) + j` follows i letters and j phones. */
interface Shape {
  numStates: number;
  /** The ends of each arc, in topological order. */
  from: Int32Array;
  to: Int32Array;
}

const ROUNDS = 10;
/** EM starts with a graphone this much less likely for each phone that it has more or fewer than one. */
const FIRST_ODDS = 0.1;
/** The share of pairs that may be left out for having too many phones, as abbreviations do. */
const MAX_LEFT_OUT = 0.01;
/**
 * A path must be likelier by this factor to replace another. The two ways to align "ll" with one L tie, and if rounding
 * chose between them the n-grams would learn both.
 */
const TIE = 1 + 1e-9;

/**
 * Returns the likeliest way to deal each pair's phones to its letters: "box" is b:B o:AA x:K+S, and "knee" is
 * k: n:N e:IY e:. The graphones' probabilities are found by expectation maximization, after Jiampojamarn, Kondrak and
 * Sherif, "Applying Many-to-Many Alignments and Hidden Markov Models to Letter-to-Phoneme Conversion". Here a graphone
 * has just one letter, so "ph" is two of them, and the n-gram model learns that they go together.
 *
 * Requires at least one pair, and words short enough that a product over their letters does not underflow.
 *
 * Cost: O(letters × phones) for each pair in each round.
 */
export function align(pairs: Pair[]): Alignment {
  const most = mostPhonesOfLetter(pairs);
  const graphones = new SequenceTable();
  const alignable = pairs.filter(({ letters, phones }) => phones.length <= most * letters.length);
  const trellises = new Trellises(alignable, most, graphones);
  let weights: Float64Array = new Float64Array(graphones.size).map(
    (_, graphone) => FIRST_ODDS ** Math.abs(graphones.length(graphone) - 2),
  );
  for (let round = 0; round < ROUNDS; round++) weights = trellises.reestimate(weights);
  return { graphones, sequences: trellises.bestPaths(weights) };
}

/** The most phones that one letter may stand for: two for an alphabet, and more for a script of syllables. */
function mostPhonesOfLetter(pairs: Pair[]): number {
  const needed = Int32Array.from(pairs, ({ letters, phones }) => Math.ceil(phones.length / letters.length));
  return Math.max(2, needed.sort()[pairs.length - 1 - Math.floor(MAX_LEFT_OUT * pairs.length)]);
}

function shapeOf(numLetters: number, numPhones: number, most: number): Shape {
  const [from, to] = [new IntList(), new IntList()];
  const fewestAfter = (i: number): number => Math.max(0, numPhones - most * (numLetters - i));
  for (let i = 0; i < numLetters; i++) {
    for (let j = fewestAfter(i); j <= Math.min(numPhones, most * i); j++) {
      for (let end = Math.max(j, fewestAfter(i + 1)); end <= Math.min(numPhones, j + most); end++) {
        from.push(i * (numPhones + 1) + j);
        to.push((i + 1) * (numPhones + 1) + end);
      }
    }
  }
  return { numStates: (numLetters + 1) * (numPhones + 1), from: from.view(), to: to.view() };
}

/** The alignments of every pair. Pairs of one size share a shape, and differ only in their arcs' graphones. */
class Trellises {
  private readonly shapes: Shape[];
  private readonly labels: Int32Array;
  private readonly maxStates: number;

  constructor(pairs: Pair[], most: number, graphones: SequenceTable) {
    const bySize: Shape[][] = [];
    this.shapes = pairs.map(({ letters: { length }, phones }) => {
      bySize[length] ??= [];
      bySize[length][phones.length] ??= shapeOf(length, phones.length, most);
      return bySize[length][phones.length];
    });
    this.maxStates = this.shapes.reduce((max, { numStates }) => Math.max(max, numStates), 0);
    this.labels = new Int32Array(this.shapes.reduce((sum, { from }) => sum + from.length, 0));
    const graphone = new Int32Array(1 + most);
    let at = 0;
    for (const [index, { letters, phones }] of pairs.entries()) {
      const { from, to } = this.shapes[index];
      const width = phones.length + 1;
      for (let arc = 0; arc < from.length; arc++) {
        const first = from[arc] % width;
        const numPhones = to[arc] - from[arc] - width;
        graphone[0] = letters[(from[arc] - first) / width];
        for (let k = 0; k < numPhones; k++) graphone[1 + k] = phones[first + k];
        this.labels[at++] = graphones.intern(graphone, 1 + numPhones);
      }
    }
  }

  /** One round of EM: each graphone's expected relative frequency, by the forward-backward algorithm. */
  reestimate(weights: Float64Array): Float64Array {
    const { labels } = this;
    const counts = new Float64Array(weights.length);
    const forward = new Float64Array(this.maxStates);
    const backward = new Float64Array(this.maxStates);
    let first = 0;
    for (const { numStates, from, to } of this.shapes) {
      forward.fill(0, 0, numStates)[0] = 1;
      for (let arc = 0; arc < from.length; arc++)
        forward[to[arc]] += forward[from[arc]] * weights[labels[first + arc]];
      const scale = 1 / forward[numStates - 1];
      backward.fill(0, 0, numStates)[numStates - 1] = scale < Infinity ? scale : 0;
      for (let arc = from.length - 1; arc >= 0; arc--) {
        const ahead = weights[labels[first + arc]] * backward[to[arc]];
        backward[from[arc]] += ahead;
        counts[labels[first + arc]] += forward[from[arc]] * ahead;
      }
      first += from.length;
    }
    const total = counts.reduce((sum, count) => sum + count);
    return counts.map((count) => count / total);
  }

  /** The likeliest alignment of each pair that has one, by the Viterbi algorithm. */
  bestPaths(weights: Float64Array): number[][] {
    const { labels } = this;
    const best = new Float64Array(this.maxStates);
    const lastArc = new Int32Array(this.maxStates);
    const paths: number[][] = [];
    let first = 0;
    for (const { numStates, from, to } of this.shapes) {
      best.fill(0, 0, numStates)[0] = 1;
      for (let arc = 0; arc < from.length; arc++) {
        const weight = best[from[arc]] * weights[labels[first + arc]];
        if (weight <= best[to[arc]] * TIE) continue;
        best[to[arc]] = weight;
        lastArc[to[arc]] = arc;
      }
      if (best[numStates - 1] > 0) {
        const path: number[] = [];
        for (let state = numStates - 1; state > 0; state = from[lastArc[state]])
          path.push(labels[first + lastArc[state]]);
        paths.push(path.reverse());
      }
      first += from.length;
    }
    return paths;
  }
}
