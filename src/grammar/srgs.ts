import type { Inputs } from '../io/inputs.js';
import { InputError, type Problem } from '../support/errors.js';
import { nearest } from '../support/suggest.js';
import { printable, quote } from '../support/text.js';
import { readSrgs } from './formats/srgs.js';
import { ROOT_RULE, type Srgs } from './formats/srgs-rules.js';
import type { Origins } from './origins.js';
import { expandRules } from './rule-grammar.js';
import type { WordGraph } from './word-graph.js';

/** Reads the files that `root` refers to, directly or not, and expands `rule`, or else the root, or else all public rules. */
export async function expandSrgs(
  root: Srgs,
  { rule, encoding }: { rule?: string; encoding?: string },
  role: string,
  inputs: Inputs,
  origins?: Origins,
): Promise<WordGraph> {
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
  const expanded = expandRules(root, grammars, only);
  origins?.rules.set(expanded, { root, grammars, only });
  return expanded;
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
