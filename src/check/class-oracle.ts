import type { ClassGrammar, Language } from '../grammar/grammar-fst.js';
import type { Origins } from '../grammar/origins.js';
import type { WordGraph } from '../grammar/word-graph.js';
import type { Random } from '../support/random.js';
import { GrammarOracle } from './grammar-oracle.js';
import { costInGraph, randomWalk } from './graph-paths.js';
import { RuleOracle } from './rule-oracle.js';

interface Oracle {
  cost(sentence: string[], mayBackOff?: boolean): number;
  sample(random: Random): string[] | undefined;
}

/** Judgements, which trade the time of `verify` against how long and ambiguous a sentence it can check. */
const MAX_TRIES = 100;
const MAX_WORDS = 40;
const MAX_PARSES = 2000;

/** What a grammar with slots says of sentences, by trying every span of a sentence as every slot. */
export class ClassOracle {
  private parsesLeft = 0;
  private readonly main: Oracle;
  private readonly slots = new Map<string, Oracle>();
  private readonly usedBy = new Map<Oracle, string[]>();

  constructor(
    { main, slots, isExact }: ClassGrammar,
    private readonly sayable: Set<string>,
    { rules }: Origins,
  ) {
    const usable = new Set([
      ...sayable,
      ...[...slots].filter(([, filling]) => filling).map(([name]) => name),
    ]);
    const register = (language: Language): Oracle => {
      const parsed = rules.get(language);
      const oracle = parsed
        ? new RuleOracle(parsed)
        : 'fst' in language
          ? graphOracle(language)
          : new GrammarOracle(language, usable, isExact);
      this.usedBy.set(
        oracle,
        language.words.filter((word) => slots.get(word)),
      );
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
      for (const name of this.usedBy.get(oracle) ?? []) {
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
