import { SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import { findChild, type NgramTrie, NO_NODE, orderOf, ROOT } from '../lm/trie.js';
import type { Random } from '../support/random.js';

/** Judgements: sentences are short enough to score quickly, and use both long n-grams and back-off arcs. */
const MAX_WORDS = 8;
const BACK_OFF_CHANCE = 0.35;

/** What an n-gram model says of sentences, worked out from its entries alone. */
export class GrammarOracle {
  private readonly ids: Map<string, number>;

  constructor(
    private readonly trie: NgramTrie,
    private readonly sayable: Set<string>,
    private readonly isExact = false,
  ) {
    this.ids = new Map(trie.words.map((word, id) => [word, id]));
  }

  /** As in the graph, unless that is exact, a path may back off even where it need not, and the cheapest counts. */
  cost(sentence: string[], mayBackOff = true): number {
    const { logProb, logBackoff } = this.trie;
    let ways = new Map([[this.longestKnown([SENTENCE_START]).join('\n'), 0]]);
    for (const word of [...sentence, SENTENCE_END]) {
      const onward = new Map<string, number>();
      for (const [key, soFar] of ways) {
        for (
          let history = key ? key.split('\n') : [], total = soFar;
          ;
          history = this.longestKnown(history.slice(1))
        ) {
          const ngram = this.find([...history, word]);
          const next = word === SENTENCE_END ? '' : this.longestKnown([...history, word]).join('\n');
          if (ngram !== NO_NODE)
            onward.set(next, Math.max(onward.get(next) ?? -Infinity, total + logProb[ngram]));
          if (this.isExact && ngram !== NO_NODE) break;
          if (history.length === 0 || (!mayBackOff && this.continues(history))) break;
          total += logBackoff[this.find(history)];
        }
      }
      ways = onward;
    }
    return -Math.LN10 * (ways.get('') ?? -Infinity);
  }

  /** Picks n-grams evenly, not by probability, so that rare ones are tried too. */
  sample(random: Random): string[] {
    const { firstChild, word, words } = this.trie;
    const sentence = [SENTENCE_START];
    for (
      let tries = 1 + random.below(MAX_WORDS), left = 100 * tries;
      sentence.length <= tries && left > 0;
      left--
    ) {
      let history = this.longestKnown(sentence);
      while (history.length > 0 && random.next() < BACK_OFF_CHANCE)
        history = this.longestKnown(history.slice(1));
      const node = this.find(history);
      const count = firstChild[node + 1] - firstChild[node];
      const next = words[word[firstChild[node] + random.below(count)]];
      if (count > 0 && next === SENTENCE_END) break;
      if (count > 0 && this.sayable.has(next)) sentence.push(next);
    }
    return sentence.slice(1);
  }

  private continues(history: string[]): boolean {
    const { firstChild, word, words } = this.trie;
    const node = this.find(history);
    return word
      .subarray(firstChild[node], firstChild[node + 1])
      .some((id) => words[id] === SENTENCE_END || this.sayable.has(words[id]));
  }

  private longestKnown(words: string[]): string[] {
    let history = words.slice(Math.max(words.length - orderOf(this.trie) + 1, 0));
    while (this.find(history) === NO_NODE) history = history.slice(1);
    return history;
  }

  private find(words: string[]): number {
    return words.reduce(
      (node, word) => (node === NO_NODE ? node : findChild(this.trie, node, this.ids.get(word) ?? -1)),
      ROOT,
    );
  }
}
