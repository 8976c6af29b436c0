import type { Diagnostics } from '../../io/diagnostics.js';
import type { Line } from '../../io/line.js';
import { quote } from '../../support/text.js';
import { findChild, type NgramTrie, NO_NODE, orderOf, ROOT, suffixLinks } from '../trie.js';

/**
 * Turns the weights of IRSTLM's intermediate form, iARPA, into probabilities. Such a file lists only the discounted
 * frequency f of each n-gram, and P(c | a b) = f(a b c) + backoff(a b) · P(c | b).
 *
 * Cost: a search for each order of each n-gram, at most.
 */
export function interpolate(trie: NgramTrie): void {
  const { firstChild, word, logProb, logBackoff } = trie;
  const suffix = suffixLinks(trie);
  // Shorter n-grams come first, so each has its probability before a longer one needs it.
  for (let parent = ROOT + 1; parent < trie.firstOfOrder[orderOf(trie)]; parent++) {
    for (let node = firstChild[parent]; node < firstChild[parent + 1]; node++) {
      let lower = NO_NODE;
      let logWeight = 0;
      for (let history = parent; lower === NO_NODE && history !== ROOT; ) {
        logWeight += logBackoff[history];
        history = suffix[history];
        lower = findChild(trie, history, word[node]);
      }
      const backedOff = lower === NO_NODE ? 0 : 10 ** (logWeight + logProb[lower]);
      logProb[node] = Math.min(Math.log10(10 ** logProb[node] + backedOff), 0);
    }
  }
}

/**
 * The weights of one order of IRSTLM's quantized form, qARPA. Its section opens with their number and a line for
 * each, and its n-grams give the numbers of those lines.
 */
export class Codebook {
  private size: number | undefined;
  private readonly logProbs: number[] = [];
  private readonly logBackoffs: number[] = [];

  constructor(private readonly diagnostics: Diagnostics) {}

  get isComplete(): boolean {
    return this.logProbs.length === this.size;
  }

  parse(line: Line): void {
    const isSize = this.size === undefined;
    if (line.numFields > (isSize ? 1 : 2) || (isSize ? line.index(0) < 0 : Number.isNaN(line.value(0)))) {
      const cause = `expected the codebook of a qARPA file, not ${quote(line.toString())}`;
      this.diagnostics.fatal(line.number, cause, 'Use the ARPA file that it was made from');
    }
    if (isSize) {
      this.size = line.index(0);
    } else {
      this.logProbs.push(line.value(0));
      this.logBackoffs.push(line.numFields > 1 ? line.value(1) : 0);
    }
  }

  /** NaN if there is no such code. */
  logProb(code: number): number {
    return this.logProbs[code] ?? Number.NaN;
  }

  logBackoff(code: number): number {
    return this.logBackoffs[code] ?? Number.NaN;
  }
}
