import type { Expansion, Jsgf } from '../grammar/formats/jsgf.js';
import type { ParsedRules } from '../grammar/origins.js';
import { saysNoWord } from '../grammar/word-graph.js';
import type { Random } from '../support/random.js';

/** The places in a sentence that can be reached, each with its least cost. */
type Places = Map<number, number>;
/** A part of a rule, and the grammar whose names it uses. */
type Scoped = [Expansion, Jsgf];

/** A judgement: a derivation this long is lost in a recursion. */
const MAX_STEPS = 10_000;

/** What JSGF rules say of sentences, by parsing them. No acceptor is made. */
export class RuleOracle {
  private readonly start: Scoped;
  private readonly grammars: Map<string, Jsgf>;

  constructor({ root, grammars, only }: ParsedRules) {
    const names = only
      ? [only.replace(/[<>]/g, '')]
      : [...root.rules.keys()].filter((name) => root.rules.get(name)?.isPublic);
    const parts = names.map((name): Expansion => ({ kind: 'rule', name, line: 0 }));
    this.start = [{ kind: 'choice', items: parts, weights: names.map(() => 1) }, root];
    this.grammars = grammars;
  }

  /**
   * The cost of the cheapest parse. What each rule matches from each place is tabled. A rule that meets itself
   * before any word takes what the table has so far, and the parse is repeated until the table settles.
   */
  cost(sentence: string[]): number {
    const table = new Map<Expansion, { ends: Places; round: number; isOpen: boolean }[]>();
    let [round, isCyclic, hasImproved] = [0, false, false];

    const matchRule = ([body, scope]: Scoped, at: number): Places => {
      const row = table.get(body) ?? [];
      table.set(body, row);
      row[at] ??= { ends: new Map(), round: 0, isOpen: false };
      const entry = row[at];
      isCyclic ||= entry.isOpen;
      if (entry.round === round) return entry.ends;
      Object.assign(entry, { round, isOpen: true });
      if (improve(entry.ends, match(body, scope, new Map([[at, 0]])), 0).size > 0) hasImproved = true;
      entry.isOpen = false;
      return entry.ends;
    };

    const match = (part: Expansion, scope: Jsgf, from: Places): Places => {
      if (from.size === 0) return from;
      if (part.kind === 'sequence') return part.items.reduce((at, next) => match(next, scope, at), from);
      const ends: Places = new Map();
      if (part.kind === 'words') {
        const words = spoken(part.words);
        for (const [at, cost] of from)
          if (words.every((word, i) => word === sentence[at + i])) ends.set(at + words.length, cost);
      } else if (part.kind === 'choice') {
        const total = part.weights.reduce((sum, weight) => sum + weight, 0);
        for (const [i, weight] of part.weights.entries())
          if (weight > 0) improve(ends, match(part.items[i], scope, from), -Math.log(weight / total));
      } else if (part.kind === 'repeat') {
        // Going on and stopping each have a half, so every time round costs the same.
        for (let fresh = from; fresh.size > 0; )
          fresh = improve(ends, match(part.item, scope, fresh), Math.LN2);
      } else {
        const rule = this.ruleNamed(part.name, scope);
        if (rule) for (const [at, cost] of from) improve(ends, matchRule(rule, at), cost);
      }
      return ends;
    };

    for (;;) {
      [round, hasImproved] = [round + 1, false];
      const ends = matchRule(this.start, 0);
      if (!isCyclic || !hasImproved) return ends.get(sentence.length) ?? Infinity;
    }
  }

  /** Picks alternatives evenly, so that rare ones are tried too. `undefined` if it meets `<VOID>` or does not end. */
  sample(random: Random): string[] | undefined {
    const sentence: string[] = [];
    const pending = [this.start];
    for (let steps = 0; pending.length > 0; steps++) {
      const [part, scope] = pending.pop() as Scoped;
      if (part.kind === 'words') {
        sentence.push(...spoken(part.words));
        continue;
      }
      const inner = this.partsOf(part, scope);
      if (inner.length === 0 || steps > MAX_STEPS) return undefined;
      if (part.kind === 'repeat' && random.next() < 0.5) pending.push([part, scope]);
      pending.push(...(part.kind === 'choice' ? [random.pick(inner)] : inner.reverse()));
    }
    return sentence;
  }

  /** The words of all the rules in use. */
  words(): Set<string> {
    const words = new Set<string>();
    const reached = new Map([this.start]);
    for (const [part, scope] of reached) {
      if (part.kind === 'words') for (const word of spoken(part.words)) words.add(word);
      else for (const inner of this.partsOf(part, scope)) reached.set(...inner);
    }
    return words;
  }

  private partsOf(part: Exclude<Expansion, { kind: 'words' }>, scope: Jsgf): Scoped[] {
    if (part.kind === 'repeat') return [[part.item, scope]];
    if (part.kind === 'rule') return [this.ruleNamed(part.name, scope)].filter((rule) => rule !== undefined);
    const parts = part.kind === 'choice' ? part.items.filter((_, i) => part.weights[i] > 0) : part.items;
    return parts.map((inner) => [inner, scope]);
  }

  /** A grammar's own rule comes first, then a public one that is named in full, then an imported one. */
  private ruleNamed(name: string, scope: Jsgf): Scoped | undefined {
    const simple = name.slice(name.lastIndexOf('.') + 1);
    const isMeant = (grammar: string): boolean => `.${grammar}.${simple}`.endsWith(`.${name}`);
    const own = scope.rules.get(simple);
    if (own && isMeant(scope.name)) return [own.expansion, scope];
    const grammarOf = (rule: string): string => rule.slice(0, rule.lastIndexOf('.'));
    const imported = scope.imports
      .filter((entry) => name !== simple || entry.name.endsWith('.*') || entry.name.endsWith(`.${simple}`))
      .map((entry) => grammarOf(entry.name))
      .filter(isMeant);
    const isInFull = name !== simple && (imported.length === 0 || imported.includes(grammarOf(name)));
    for (const grammar of isInFull ? [grammarOf(name)] : imported) {
      const owner = this.grammars.get(grammar);
      const rule = owner?.rules.get(simple);
      if (owner && rule?.isPublic) return [rule.expansion, owner];
    }
    return undefined;
  }
}

function spoken(words: string[]): string[] {
  return words.filter((word) => !saysNoWord(word));
}

/** Takes into `best` the places that `found` reaches more cheaply, at an `extra` cost, and returns those. */
function improve(best: Places, found: Places, extra: number): Places {
  if (found.size === 0) return found;
  const better: Places = new Map();
  for (const [at, cost] of found) if (cost + extra < (best.get(at) ?? Infinity)) better.set(at, cost + extra);
  for (const [at, cost] of better) best.set(at, cost);
  return better;
}
