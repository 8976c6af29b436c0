import { bestPaths } from '../fst/ops/shortest-paths.js';
import { END, START } from '../text/index.js';
import { JointNgram } from './joint-ngram.js';
import { Alphabet } from './letters.js';
import { FIRST_GRAPHONE, firstGraphones, type G2pModel } from './model.js';
import { Network } from './network.js';

/** How many paths are taken from a lattice, and its beam. A search twice as wide got no more held-out words right. */
const NUM_PATHS = 8;
const BEAM = 8;
/** If a caller wants more variants, the search is repeated with four times the paths and twice the beam. */
const MAX_SEARCHES = 6;
/** The weight of the network's cost, where each n-gram's has 1. */
const NETWORK_WEIGHT = 1.1;

/** One way to say a word. */
export interface Candidate {
  phones: string[];
  graphones: number[];
  /** The weighted mean of the three models' costs, so that a difference is about the log of a ratio of probabilities. */
  cost: number;
}

/**
 * Finds a word's likeliest pronunciations. One n-gram model reads the word backwards and proposes its best paths, by
 * Mohri and Riley, "An Efficient Algorithm for the N-Best-Strings Problem". They are ranked by the sum of its cost, the
 * cost under a model that reads forwards, and the network's.
 *
 * Cost: linear in the model's tokens to set up, and then in the letters of each word.
 */
export class PronunciationSearch {
  private readonly alphabet: Alphabet;
  private readonly forward: JointNgram;
  private readonly backward: JointNgram;
  private readonly network: Network;

  constructor(private readonly model: G2pModel) {
    const first = firstGraphones(model);
    const swapEnds = (token: number): number => (token > END ? token : START + END - token);
    this.alphabet = new Alphabet(model.letters);
    this.forward = new JointNgram(model.tokens, first);
    this.backward = new JointNgram(model.tokens.map(swapEnds).reverse(), first);
    this.network = new Network(first, model.weights);
  }

  /** Up to `count` distinct pronunciations, best first. Asking for more only adds to the list. */
  guess(word: string, count = 1): string[][] {
    return this.candidates(word, count).map(({ phones }) => phones);
  }

  /** As `guess`, with each pronunciation's best path. */
  candidates(word: string, count: number): Candidate[] {
    const letters = this.alphabet.read(word);
    if (!letters) return [];
    const found = new Map<string, Candidate>();
    for (let search = 0; search < MAX_SEARCHES && found.size < count; search++) {
      for (const { path, cost } of this.ranked(letters, NUM_PATHS * 4 ** search, BEAM * 2 ** search)) {
        const phones = path.flatMap((graphone) => this.model.graphones[graphone - FIRST_GRAPHONE].phones);
        const key = phones.join(' ');
        if (phones.length > 0 && !found.has(key))
          found.set(key, { phones, graphones: path, cost: cost / (2 + NETWORK_WEIGHT) });
      }
    }
    return [...found.values()].slice(0, count);
  }

  private ranked(letters: number[], numPaths: number, beam: number): { path: number[]; cost: number }[] {
    return bestPaths(this.backward.lattice(letters.toReversed(), beam), numPaths)
      .map(({ output, weight }) => {
        const path = output.toReversed();
        const cost = weight + this.forward.costOf(path) + NETWORK_WEIGHT * this.network.costOf(path);
        return { path, cost };
      })
      .sort((a, b) => a.cost - b.cost);
  }
}
