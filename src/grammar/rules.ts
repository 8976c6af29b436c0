import { dirname } from 'pathe';
import { placesIn } from '../io/files.js';
import type { Inputs } from '../io/inputs.js';
import { InputError, LimitError, type Problem } from '../support/errors.js';
import { grouped, nearest, printable, quote } from '../support/text.js';
import { type Expansion, grammarsMeant, isNameFor, type Jsgf, readJsgf, splitName } from './formats/jsgf.js';
import { readSrgs } from './formats/srgs.js';
import { ROOT_RULE, type Srgs } from './formats/srgs-rules.js';
import type { ParsedRules } from './origins.js';
import { type WordGraph, WordGraphBuilder } from './word-graph.js';

/** These refuse a runaway grammar before it exhausts the memory or the call stack. */
const MAX_STATES = 20_000_000;
const MAX_DEPTH = 2000;

type Reference = { name: string; line: number };

/** A rule that is being expanded, and the states that it runs between. */
interface Call {
  expansion: Expansion;
  from: number;
  to: number;
}

/**
 * The acceptor of one rule of JSGF or SRGS, or of all the public ones. Each use of a rule is a copy of it. Alternatives
 * share their probability by weight, and an optional item or one more repetition has the probability ½.
 * Linear in the result, which can be exponential in how deeply rules nest.
 */
export function expandRules(root: Jsgf, grammars: Map<string, Jsgf>, only: string | undefined): WordGraph {
  const names =
    only === undefined
      ? [...root.rules].filter(([, rule]) => rule.isPublic).map(([name]) => name)
      : [only.replace(/^<|>$/g, '')];
  if (names.length === 0) {
    const remedy = 'Write "public" before one';
    throw new InputError({ file: root.path, cause: 'it has no public rule', remedy });
  }
  const expander = new Expander(grammars);
  const { builder } = expander;
  const end = builder.fst.addState();
  builder.fst.setFinal(end);
  const items = names.map((name): Expansion => ({ kind: 'rule', name, line: 0 }));
  expander.expand({ kind: 'choice', items, weights: items.map(() => 1) }, root, builder.fst.start, end, 0);
  return builder.finish();
}

class Expander {
  readonly builder = new WordGraphBuilder();
  private readonly calls: Call[] = [];

  constructor(private readonly grammars: Map<string, Jsgf>) {}

  /** Adds paths between two states. It adds no arc into `from` or out of `to`, so they can be shared. */
  expand(expansion: Expansion, scope: Jsgf, from: number, to: number, depth: number): void {
    const { builder } = this;
    if (builder.fst.numStates > MAX_STATES || depth > MAX_DEPTH) {
      const cause = `its rules expand past the limit of ${grouped(MAX_STATES)} states, or nest too deeply`;
      throw new LimitError({ file: scope.path, cause });
    }
    const after = (state: number, cost: number): number => {
      const next = builder.fst.addState();
      builder.addPhrase(state, [], cost, next);
      return next;
    };
    if (expansion.kind === 'words') {
      builder.addPhrase(from, expansion.words, 0, to);
    } else if (expansion.kind === 'sequence') {
      const states = [from, ...expansion.items.slice(1).map(() => builder.fst.addState()), to];
      for (const [i, item] of expansion.items.entries())
        this.expand(item, scope, states[i], states[i + 1], depth + 1);
    } else if (expansion.kind === 'choice') {
      const total = expansion.weights.reduce((a, b) => a + b, 0);
      for (const [i, weight] of expansion.weights.entries()) {
        if (weight > 0)
          this.expand(expansion.items[i], scope, after(from, Math.log(total / weight)), to, depth + 1);
      }
    } else if (expansion.kind === 'repeat') {
      const [again, done] = [after(from, 0), builder.fst.addState()];
      this.expand(expansion.item, scope, again, done, depth + 1);
      for (const next of [again, to]) builder.addPhrase(done, [], Math.LN2, next);
    } else {
      this.call(expansion, scope, after(from, 0), to, depth + 1);
    }
  }

  /**
   * Expands a use of a rule. Tail recursion ends in the same state as the open call, so it becomes an arc back to its
   * start.
   */
  private call(use: Reference, scope: Jsgf, from: number, to: number, depth: number): void {
    const [owner, expansion] = this.resolve(use, scope);
    const open = this.calls.find((call) => call.expansion === expansion);
    if (open?.to === to) {
      this.builder.addPhrase(from, [], 0, open.from);
    } else if (open) {
      const cause = `the rule <${use.name}> uses itself other than at its very end, which a finite graph cannot follow`;
      const remedy = 'Rewrite it as a repeat: * or + in JSGF, and "0-" or "1-" in SRGS';
      throw new InputError({ file: scope.path, line: use.line, cause, remedy });
    } else {
      this.calls.push({ expansion, from, to });
      this.expand(expansion, owner, from, to, depth);
      this.calls.pop();
    }
  }

  /** The grammar's own rule, or else a public one that it imports or names in full. */
  private resolve({ name, line }: Reference, scope: Jsgf): [Jsgf, Expansion] {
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

/** Reads the grammars that `root` imports or names, directly or not. */
export async function gatherJsgf(
  root: Jsgf,
  { rule, encoding }: { rule?: string; encoding?: string },
  role: string,
  inputs: Inputs,
): Promise<ParsedRules> {
  const grammars = new Map([[root.name, root]]);
  for (const importer of grammars.values()) {
    for (const { name, line } of grammarsNeeded(importer)) {
      if (grammars.has(name)) continue;
      const place = { file: importer.path, line };
      const stems = [name.replaceAll('.', '/'), name, splitName(name)[1]];
      const files = stems.flatMap((stem) => [`${stem}.gram`, `${stem}.jsgf`]);
      const places = [importer, root].flatMap((grammar) => placesIn(dirname(grammar.path), files));
      const path = inputs.firstOf(places);
      if (path === undefined) {
        const cause = `the imported grammar ${quote(name)} cannot be found`;
        throw new InputError({ ...place, cause, remedy: `Put it beside this file, as ${files[0]}` });
      }
      const grammar = await inputs.read(`${role}/${name}`, path, readJsgf, encoding);
      if (!isNameFor(name, grammar.name) && !isNameFor(grammar.name, name)) {
        const cause = `${path} holds the grammar ${quote(grammar.name)}, not ${quote(name)}`;
        throw new InputError({ ...place, cause, remedy: 'Use the same name in both files' });
      }
      grammars.set(name, grammar);
    }
  }
  return { root, grammars, only: rule };
}

function grammarsNeeded(scope: Jsgf): Reference[] {
  const imported = scope.imports.map(({ name, line }) => ({ name: splitName(name)[0], line }));
  const named = scope.qualifiedUses
    .filter(({ name }) => !isNameFor(splitName(name)[0], scope.name))
    .flatMap(({ name, line }) => grammarsMeant(name, scope).map((grammar) => ({ name: grammar, line })));
  return [...imported, ...named];
}

/** Reads the files that `root` refers to, directly or not, and chooses where to start: `rule`, the root, or all public rules. */
export async function gatherSrgs(
  root: Srgs,
  { rule, encoding }: { rule?: string; encoding?: string },
  role: string,
  inputs: Inputs,
): Promise<ParsedRules> {
  const grammars = new Map([[root.name, root]]);
  for (const user of grammars.values()) {
    for (const { path, rule: name, line } of user.references) {
      const place = { file: user.path, line };
      if (!grammars.has(path)) {
        if (inputs.firstOf([path]) === undefined)
          throw new InputError({ ...place, cause: `the grammar ${printable(path)} cannot be found` });
        grammars.set(path, await inputs.read(`${role}/${grammars.size}`, path, readSrgs, encoding));
      }
      const problem = problemWith(name, grammars.get(path) as Srgs, user);
      if (problem) throw new InputError({ ...place, ...problem });
    }
  }
  const only = rule?.replace(/^[$#]/, '') ?? (root.rules.has(ROOT_RULE) ? ROOT_RULE : undefined);
  if (only === undefined && ![...root.rules.values()].some(({ isPublic }) => isPublic)) {
    const remedy = 'Declare a root, or name a rule in "rule" beside its path';
    throw new InputError({ file: root.path, cause: 'it has no root and no public rule', remedy });
  }
  return { root, grammars, only };
}

function problemWith(name: string, owner: Srgs, user: Srgs): Problem | undefined {
  const rule = owner.rules.get(name);
  if (rule?.isPublic || (rule && owner === user)) return undefined;
  const where = owner === user ? 'the grammar' : printable(owner.path);
  if (rule)
    return { cause: `the rule ${quote(name)} is private to ${where}`, remedy: 'Make its scope public' };
  if (name === ROOT_RULE) return { cause: `${where} has no root`, remedy: 'Name one of its rules after a #' };
  const meant = nearest(name, owner.rules.keys());
  return { cause: `${where} has no rule ${quote(name)}`, remedy: meant && `Did you mean ${quote(meant)}?` };
}
