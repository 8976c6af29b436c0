import { type Expansion, type Jsgf, type ParsedRules, saysNoWord } from '../grammar/index.js';
import type { Random } from '../support/random.js';

/** The places in a sentence that can be reached, each with its least cost. */
type Places = Map<number, number>;
/** A node of a rule's expansion, and the grammar in which its rule names are looked up. */
type Scoped = [Expansion, Jsgf];

/** A random derivation that takes more steps is taken to be in an endless recursion, and is abandoned. */
const MAX_STEPS = 10_000;

/** Scores and samples the sentences of JSGF rules by parsing and deriving them, without making an acceptor. */
export class RuleOracle {
  private readonly start: Scoped;
  private readonly grammars: Map<string, Jsgf>;

  constructor({ root, grammars, only }: ParsedRules) {
    const names = only
      ? [only.replace(/[<>]/g, '')]
      : [...root.rules.keys()].filter((name) => root.rules.get(name)?.isPublic);
    const rules = names.map((name): Expansion => ({ kind: 'rule', name, line: 0 }));
    this.start = [{ kind: 'choice', items: rules, weights: names.map(() => 1) }, root];
    this.grammars = grammars;
  }

  /**
   * The cost of the cheapest parse. What each rule matches from each place is memoized. A left-recursive rule uses the
   * matches found so far, and the parse is repeated until they reach a fixed point.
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
      if (improveInPlace(entry.ends, match(body, scope, new Map([[at, 0]])), 0).size > 0) hasImproved = true;
      entry.isOpen = false;
      return entry.ends;
    };

    const match = (node: Expansion, scope: Jsgf, from: Places): Places => {
      if (from.size === 0) return from;
      if (node.kind === 'sequence') return node.items.reduce((at, next) => match(next, scope, at), from);
      const ends: Places = new Map();
      if (node.kind === 'words') {
        const words = spoken(node.words);
        for (const [at, cost] of from)
          if (words.every((word, i) => word === sentence[at + i])) ends.set(at + words.length, cost);
      } else if (node.kind === 'choice') {
        const total = node.weights.reduce((sum, weight) => sum + weight, 0);
        for (const [i, weight] of node.weights.entries())
          if (weight > 0) improveInPlace(ends, match(node.items[i], scope, from), -Math.log(weight / total));
      } else if (node.kind === 'repeat') {
        // Repeating and stopping each have probability ½, so every repetition costs ln 2.
        for (let fresh = from; fresh.size > 0; )
          fresh = improveInPlace(ends, match(node.item, scope, fresh), Math.LN2);
      } else {
        const rule = this.ruleNamed(node.name, scope);
        if (rule) for (const [at, cost] of from) improveInPlace(ends, matchRule(rule, at), cost);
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
      const [node, scope] = pending.pop() as Scoped;
      if (node.kind === 'words') {
        sentence.push(...spoken(node.words));
        continue;
      }
      const inner = this.childrenOf(node, scope);
      if (inner.length === 0 || steps > MAX_STEPS) return undefined;
      if (node.kind === 'repeat' && random.next() < 0.5) pending.push([node, scope]);
      pending.push(...(node.kind === 'choice' ? [random.pick(inner)] : inner.reverse()));
    }
    return sentence;
  }

  /** The words of all the rules in use. */
  words(): Set<string> {
    const words = new Set<string>();
    const reached = new Map([this.start]);
    for (const [node, scope] of reached) {
      if (node.kind === 'words') for (const word of spoken(node.words)) words.add(word);
      else for (const inner of this.childrenOf(node, scope)) reached.set(...inner);
    }
    return words;
  }

  private childrenOf(node: Exclude<Expansion, { kind: 'words' }>, scope: Jsgf): Scoped[] {
    if (node.kind === 'repeat') return [[node.item, scope]];
    if (node.kind === 'rule') return [this.ruleNamed(node.name, scope)].filter((rule) => rule !== undefined);
    const children = node.kind === 'choice' ? node.items.filter((_, i) => node.weights[i] > 0) : node.items;
    return children.map((inner) => [inner, scope]);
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
function improveInPlace(best: Places, found: Places, extra: number): Places {
  if (found.size === 0) return found;
  const better: Places = new Map();
  for (const [at, cost] of found) if (cost + extra < (best.get(at) ?? Infinity)) better.set(at, cost + extra);
  for (const [at, cost] of better) best.set(at, cost);
  return better;
}
