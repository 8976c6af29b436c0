import { InputError, LimitError } from '../support/errors.js';
import { nearest } from '../support/suggest.js';
import { grouped } from '../support/text.js';
import type { Expansion, Jsgf } from './formats/jsgf.js';
import { grammarsMeant, isNameFor, splitName } from './formats/jsgf-names.js';
import { type WordGraph, WordGraphBuilder } from './word-graph.js';

/** Judgements, not measured: they refuse a runaway grammar before it exhausts the memory or the call stack. */
const MAX_STATES = 20_000_000;
const MAX_DEPTH = 2000;

/** A rule that is being expanded, and the states that it runs between. */
interface Call {
  expansion: Expansion;
  from: number;
  to: number;
}

/**
 * The acceptor of one rule of JSGF or SRGS, or of all the public ones. Each use of a rule is a copy of it. Alternatives share
 * their probability by weight, and an optional part or one more repetition has a half.
 * Linear in the result, which can be exponential in how deeply rules nest.
 */
export function expandRules(root: Jsgf, grammars: Map<string, Jsgf>, only: string | undefined): WordGraph {
  const names =
    only === undefined
      ? [...root.rules].filter(([, rule]) => rule.isPublic).map(([name]) => name)
      : [only.replace(/^<|>$/g, '')];
  if (names.length === 0)
    throw new InputError({
      file: root.path,
      cause: 'it has no public rule',
      remedy: 'Write "public" before one',
    });
  const expander = new Expander(grammars);
  const { builder } = expander;
  const end = builder.addState();
  builder.setFinal(end);
  const parts = names.map((name): Expansion => ({ kind: 'rule', name, line: 0 }));
  expander.expand({ kind: 'choice', parts, weights: parts.map(() => 1) }, root, builder.start, end, 0);
  return builder.finish();
}

class Expander {
  readonly builder = new WordGraphBuilder();
  private readonly calls: Call[] = [];

  constructor(private readonly grammars: Map<string, Jsgf>) {}

  /** Adds paths between two states. It adds no arc into `from` or out of `to`, so they can be shared. */
  expand(expansion: Expansion, scope: Jsgf, from: number, to: number, depth: number): void {
    const { builder } = this;
    if (builder.numStates > MAX_STATES || depth > MAX_DEPTH) {
      const cause = `its rules expand past the limit of ${grouped(MAX_STATES)} states, or nest too deeply`;
      throw new LimitError({ file: scope.path, cause });
    }
    const after = (state: number, cost: number): number => {
      const next = builder.addState();
      builder.addPhrase(state, [], cost, next);
      return next;
    };
    if (expansion.kind === 'words') {
      builder.addPhrase(from, expansion.words, 0, to);
    } else if (expansion.kind === 'sequence') {
      const states = [from, ...expansion.parts.slice(1).map(() => builder.addState()), to];
      for (const [i, part] of expansion.parts.entries())
        this.expand(part, scope, states[i], states[i + 1], depth + 1);
    } else if (expansion.kind === 'choice') {
      const total = expansion.weights.reduce((a, b) => a + b, 0);
      for (const [i, weight] of expansion.weights.entries()) {
        if (weight > 0)
          this.expand(expansion.parts[i], scope, after(from, Math.log(total / weight)), to, depth + 1);
      }
    } else if (expansion.kind === 'repeat') {
      const [again, done] = [after(from, 0), builder.addState()];
      this.expand(expansion.part, scope, again, done, depth + 1);
      for (const next of [again, to]) builder.addPhrase(done, [], Math.LN2, next);
    } else {
      this.call(expansion, scope, after(from, 0), to, depth + 1);
    }
  }

  /** A rule that uses itself as its last step ends where it did before, so the use can be a way back to its start. */
  private call(
    use: { name: string; line: number },
    scope: Jsgf,
    from: number,
    to: number,
    depth: number,
  ): void {
    const [owner, expansion] = this.resolve(use, scope);
    const open = this.calls.find((call) => call.expansion === expansion);
    if (open?.to === to) {
      this.builder.addPhrase(from, [], 0, open.from);
    } else if (open) {
      throw new InputError({
        file: scope.path,
        line: use.line,
        cause: `the rule <${use.name}> uses itself other than at its very end, which a finite graph cannot follow`,
        remedy: 'Rewrite it as a repeat: * or + in JSGF, and "0-" or "1-" in SRGS',
      });
    } else {
      this.calls.push({ expansion, from, to });
      this.expand(expansion, owner, from, to, depth);
      this.calls.pop();
    }
  }

  /** The grammar's own rule, or else a public one that it imports or names in full. */
  private resolve({ name, line }: { name: string; line: number }, scope: Jsgf): [Jsgf, Expansion] {
    const [qualifier, simple] = splitName(name);
    const own = qualifier === '' || isNameFor(qualifier, scope.name) ? scope.rules.get(simple) : undefined;
    if (own) return [scope, own.expansion];
    const definers = grammarsMeant(name, scope).flatMap((grammar) => {
      const owner = this.grammars.get(grammar);
      const rule = owner?.rules.get(simple);
      return owner && rule ? [{ grammar, owner, ...rule }] : [];
    });
    const owners = definers.filter(({ isPublic }) => isPublic);
    if (owners.length === 1) return [owners[0].owner, owners[0].expansion];
    const place = { file: scope.path, line: line || undefined };
    if (owners.length > 1) {
      const remedy = `Write ${owners.map(({ grammar }) => `<${grammar}.${simple}>`).join(' or ')}`;
      throw new InputError({ ...place, cause: `several imported grammars have a rule <${name}>`, remedy });
    }
    if (definers.length > 0) {
      const remedy = `Write "public" before it in ${definers[0].owner.path}`;
      throw new InputError({ ...place, cause: `the rule <${name}> is private to its grammar`, remedy });
    }
    const meant = qualifier === '' ? nearest(simple, scope.rules.keys()) : undefined;
    const remedy = meant
      ? `Did you mean <${meant}>?`
      : 'Define it, or import it from a grammar where it is public';
    throw new InputError({ ...place, cause: `there is no rule <${name}>`, remedy });
  }
}
