import type { ClassGrammar, Language, Origins, WordGraph } from '../grammar/index.js';
import { SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import { type NgramTrie, NO_NODE, orderOf } from '../lm/index.js';
import type { Random } from '../support/random.js';
import { costInGraph, randomWalk } from './graph-paths.js';
import { nodeOf } from './ngram-rows.js';
import { RuleOracle } from './rule-oracle.js';

/** Scores and samples sentences straight from a grammar's source, sharing no code with the graph's construction. */
interface Oracle {
  cost(sentence: string[], mayBackOff?: boolean): number;
  sample(random: Random): string[] | undefined;
}

/** These trade the time of `verify` against how long and ambiguous a sentence it can check. */
const MAX_TRIES = 100;
const MAX_WORDS = 40;
const MAX_PARSES = 2000;
/** Sentences drawn from n-grams are short enough to score quickly, and use both long n-grams and back-off arcs. */
const MAX_NGRAM_WORDS = 8;
const BACK_OFF_CHANCE = 0.35;

/** The oracle of a grammar with slots. It scores a sentence by trying every span of it as every slot. */
export class ClassOracle {
  private parsesLeft = 0;
  private readonly main: Oracle;
  private readonly slots = new Map<string, Oracle>();
  private readonly slotsIn = new Map<Oracle, string[]>();

  constructor(
    { main, slots, isExact }: ClassGrammar,
    private readonly sayable: Set<string>,
    { rules }: Origins,
  ) {
    const filled = [...slots.keys()].filter((name) => slots.get(name));
    const usable = new Set([...sayable, ...filled]);
    const register = (language: Language): Oracle => {
      const parsed = rules.get(language);
      const oracle = parsed
        ? new RuleOracle(parsed)
        : 'fst' in language
          ? graphOracle(language)
          : new GrammarOracle(language, usable, isExact);
      const used = language.words.filter((word) => slots.get(word));
      this.slotsIn.set(oracle, used);
      return oracle;
    };
    this.main = register(main);
    for (const [name, filling] of slots) if (filling) this.slots.set(name, register(filling));
  }

  /** `undefined` if the sentence can be cut into slots in too many ways to try. */
  cost(sentence: string[], mayBackOff = true): number | undefined {
    this.parsesLeft = MAX_PARSES;
    const cost = this.costUnder(this.main, sentence, mayBackOff);
    return this.parsesLeft > 0 ? cost : undefined;
  }

  private costUnder(oracle: Oracle, sentence: string[], mayBackOff = true): number {
    const best = (tokens: string[], at: number): number => {
      if (this.parsesLeft <= 0) return Infinity;
      if (at === sentence.length) {
        this.parsesLeft--;
        return oracle.cost(tokens, mayBackOff);
      }
      let least = best([...tokens, sentence[at]], at + 1);
      for (const name of this.slotsIn.get(oracle) ?? []) {
        for (let end = at + 1; end <= sentence.length; end++) {
          const inner = this.costUnder(this.slots.get(name) as Oracle, sentence.slice(at, end));
          if (inner < Infinity) least = Math.min(least, inner + best([...tokens, name], end));
        }
      }
      return least;
    };
    return best([], 0);
  }

  sample(random: Random): string[] {
    const expand = (oracle: Oracle): (string | undefined)[] =>
      (oracle.sample(random) ?? [undefined]).flatMap((token) =>
        this.slots.has(token as string) ? expand(this.slots.get(token as string) as Oracle) : [token],
      );
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const sentence = expand(this.main) as string[];
      if (sentence.length <= MAX_WORDS && sentence.every((word) => this.sayable.has(word))) return sentence;
    }
    return [];
  }
}

/** Searches the acceptor as it was read, ε-arcs, ambiguity and all. */
function graphOracle({ fst, words }: WordGraph): Oracle {
  const labelOf = new Map(words.map((word, id) => [word, id + 1]));
  return {
    cost(sentence) {
      const labels = sentence.map((word) => labelOf.get(word) ?? -1);
      return labels.includes(-1) ? Infinity : costInGraph(fst, { frames: labels, words: labels });
    },
    sample: (random) => randomWalk(fst, random)?.words.map((label) => words[label - 1]),
  };
}

/** The oracle of an n-gram model, which works from the model's entries alone. */
export class GrammarOracle {
  private readonly ids: Map<string, number>;

  constructor(
    private readonly trie: NgramTrie,
    private readonly sayable: Set<string>,
    private readonly isExact = false,
  ) {
    this.ids = new Map(trie.words.map((word, id) => [word, id]));
  }

  /** Unless back-off is exact, a path may back off even where its n-gram exists, as in G, and the cheapest counts. */
  cost(sentence: string[], mayBackOff = true): number {
    const { logProb, logBackoff } = this.trie;
    let ways = new Map([[this.longestKnown([SENTENCE_START]).join('\n'), 0]]);
    for (const word of [...sentence, SENTENCE_END]) {
      const onward = new Map<string, number>();
      for (const [key, soFar] of ways) {
        let total = soFar;
        for (let history = key ? key.split('\n') : []; ; history = this.longestKnown(history.slice(1))) {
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
    const length = 1 + random.below(MAX_NGRAM_WORDS);
    for (let triesLeft = 100 * length; sentence.length <= length && triesLeft > 0; triesLeft--) {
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
    const ids = words.map((word) => this.ids.get(word) ?? -1);
    return nodeOf(this.trie, ids);
  }
}
