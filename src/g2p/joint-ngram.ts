import type { PackedFst } from '../fst/packed-fst.js';
import { FstPacker } from '../fst/packer.js';
import { TROPICAL } from '../fst/semiring.js';
import {
  countNgrams,
  type Discounts,
  findChild,
  kneserNeyInPlace,
  type NgramTrie,
  NO_NODE,
  ROOT,
  toTrieInPlace,
} from '../lm/index.js';
import { lowerBound } from '../support/arrays.js';
import { END, START } from '../text/index.js';

const ORDER = 8;
/** Scales the Kneser-Ney discounts. Words to be guessed are never among those counted, so larger ones do better. */
const DISCOUNT_FACTOR = 1.15;
/** No discount takes more than this share of its count. */
const MAX_DISCOUNT = 0.97;

/**
 * An n-gram model of words as strings of graphones, after Bisani and Ney, "Joint-Sequence Models for
 * Grapheme-to-Phoneme Conversion". It is a transducer from letters to graphones whose states are histories, and it
 * backs off only for a graphone that a history does not list, so that every path costs what the model says.
 */
export class JointNgram {
  private readonly trie: NgramTrie;
  private readonly suffix: Int32Array;

  /**
   * `tokens` are laid out as a `Corpus` has them. The graphones of letter `l` are numbered from `firstGraphone[l]` up
   * to `firstGraphone[l + 1]`. Linear in the tokens.
   */
  constructor(
    tokens: Int32Array,
    private readonly firstGraphone: Int32Array,
  ) {
    const words = new Array<string>(firstGraphone[firstGraphone.length - 1]).fill('');
    const counts = countNgrams({ words, tokens, lines: new Int32Array() }, ORDER);
    const raised = (discounts: Discounts) =>
      discounts.map((one, count) => Math.min(DISCOUNT_FACTOR * one, MAX_DISCOUNT * count)) as Discounts;
    this.trie = toTrieInPlace(counts, kneserNeyInPlace(counts, raised));
    this.suffix = counts.suffix;
  }

  /** The cost of a whole word's graphones. */
  costOf(graphones: number[]): number {
    let history = START + 1;
    let cost = 0;
    for (const graphone of graphones) {
      cost += this.costAfter(history, graphone);
      let node = findChild(this.trie, history, graphone);
      for (; node === NO_NODE; node = findChild(this.trie, history, graphone)) history = this.suffix[history];
      history = this.historyAfter(node);
    }
    return cost + this.costAfter(history, END);
  }

  /**
   * Composes a word with the model, a letter at a time. A path is given up where it costs `beam` more than the best
   * one of as many letters. The result reads each letter + 1, and writes graphones.
   */
  lattice(letters: number[], beam: number): PackedFst {
    const { firstChild, word, logProb, logBackoff } = this.trie;
    const packer = new FstPacker(TROPICAL, 256);
    // For each state: its history, and the cost of the best way there.
    const histories = [START + 1];
    const costs = [0];
    let limit = beam;
    for (const letter of letters) {
      const [begin, end] = [this.firstGraphone[letter], this.firstGraphone[letter + 1]];
      const listedBy = new Array<number>(end - begin).fill(-1);
      const stateOf = new Map<number, number>();
      let nextLimit = Infinity;
      for (let state = packer.numStates, last = histories.length; state < last; state++) {
        let backOff = 0;
        for (let history = histories[state]; costs[state] <= limit; history = this.suffix[history]) {
          const stop = firstChild[history + 1];
          for (let node = lowerBound(word, firstChild[history], stop, begin); node < stop; node++) {
            if (word[node] >= end) break;
            if (listedBy[word[node] - begin] === state) continue;
            listedBy[word[node] - begin] = state;
            const weight = backOff - Math.LN10 * logProb[node];
            const cost = costs[state] + weight;
            if (cost > nextLimit) continue;
            nextLimit = Math.min(nextLimit, cost + beam);
            const after = this.historyAfter(node);
            const next = stateOf.get(after) ?? histories.push(after) - 1;
            stateOf.set(after, next);
            costs[next] = Math.min(costs[next] ?? Infinity, cost);
            packer.addArc(letter + 1, word[node], weight, next);
          }
          backOff -= Math.LN10 * logBackoff[history];
          if (history === ROOT || costs[state] + backOff > nextLimit) break;
        }
        packer.endState(TROPICAL.zero);
      }
      limit = nextLimit;
    }
    for (const history of histories.slice(packer.numStates)) packer.endState(this.costAfter(history, END));
    return packer.finish(0);
  }

  private costAfter(history: number, graphone: number): number {
    const { trie } = this;
    const node = findChild(trie, history, graphone);
    if (node !== NO_NODE) return -Math.LN10 * trie.logProb[node];
    return this.costAfter(this.suffix[history], graphone) - Math.LN10 * trie.logBackoff[history];
  }

  /** The history after an n-gram. One with no children, as in the highest order, drops its first graphone. */
  private historyAfter(node: number): number {
    const { firstChild } = this.trie;
    return firstChild[node] < firstChild[node + 1] ? node : this.suffix[node];
  }
}
