import { dirname } from 'node:path';
import { expandRules, splitName } from '../../components/rule-grammar.js';
import { type Jsgf, readJsgf } from '../../formats/grammar/jsgf.js';
import type { WordGraph } from '../../formats/grammar/word-graph.js';
import type { Inputs } from '../../formats/input/inputs.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/text.js';
import { findIn } from './folders.js';

/** Reads the grammars that `root` imports, directly or not, and expands its rules. */
export async function expandJsgf(
  root: Jsgf,
  { rule, encoding }: { rule?: string; encoding?: string },
  role: string,
  inputs: Inputs,
): Promise<WordGraph> {
  const grammars = new Map([[root.name, root]]);
  for (const importer of grammars.values()) {
    for (const { name: imported, line } of importer.imports) {
      const [name] = splitName(imported);
      if (grammars.has(name)) continue;
      const stems = [name.replaceAll('.', '/'), name, splitName(name)[1]];
      const files = stems.flatMap((stem) => [`${stem}.gram`, `${stem}.jsgf`]);
      const path = findIn(dirname(importer.path), ...files) ?? findIn(dirname(root.path), ...files);
      if (path === undefined) {
        const cause = `the imported grammar ${quote(name)} cannot be found`;
        throw new InputError({
          file: importer.path,
          line,
          cause,
          remedy: `Put it beside this file, as ${files[0]}`,
        });
      }
      grammars.set(name, await inputs.read(`${role}/${name}`, path, readJsgf, encoding));
    }
  }
  return expandRules(root, grammars, rule);
}
