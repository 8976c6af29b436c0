import { dirname } from 'node:path';
import { placesIn } from '../io/files.js';
import type { Inputs } from '../io/inputs.js';
import { InputError } from '../support/errors.js';
import { quote } from '../support/text.js';
import { type Jsgf, readJsgf } from './formats/jsgf.js';
import { grammarsMeant, isNameFor, splitName } from './formats/jsgf-names.js';
import type { Origins } from './origins.js';
import { expandRules } from './rule-grammar.js';
import type { WordGraph } from './word-graph.js';

/** Reads the grammars that `root` imports or names, directly or not, and expands its rules. */
export async function expandJsgf(
  root: Jsgf,
  { rule, encoding }: { rule?: string; encoding?: string },
  role: string,
  inputs: Inputs,
  origins?: Origins,
): Promise<WordGraph> {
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
  const expanded = expandRules(root, grammars, rule);
  origins?.rules.set(expanded, { root, grammars, only: rule });
  return expanded;
}

function grammarsNeeded(scope: Jsgf): { name: string; line: number }[] {
  const imported = scope.imports.map(({ name, line }) => ({ name: splitName(name)[0], line }));
  const named = scope.qualifiedUses
    .filter(({ name }) => !isNameFor(splitName(name)[0], scope.name))
    .flatMap(({ name, line }) => grammarsMeant(name, scope).map((grammar) => ({ name: grammar, line })));
  return [...imported, ...named];
}
