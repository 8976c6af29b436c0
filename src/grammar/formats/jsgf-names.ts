import type { Jsgf } from './jsgf.js';

/** "a.b.rule" is the rule "rule" of the grammar "a.b". */
export function splitName(name: string): [grammar: string, rule: string] {
  const dot = name.lastIndexOf('.');
  return [name.slice(0, Math.max(dot, 0)), name.slice(dot + 1)];
}

/** A grammar may be named without its package. */
export function isNameFor(name: string, fullName: string): boolean {
  return `.${fullName}`.endsWith(`.${name}`);
}

/** The full names of the grammars where `scope` looks for a rule that is not its own. */
export function grammarsMeant(ruleName: string, scope: Jsgf): string[] {
  const [qualifier, simple] = splitName(ruleName);
  const imports = scope.imports.map(({ name }) => splitName(name));
  const among = (entries: string[][]): string[] => [...new Set(entries.map(([grammar]) => grammar))];
  if (qualifier === '') return among(imports.filter(([, rule]) => rule === simple || rule === '*'));
  const imported = among(imports).filter((grammar) => isNameFor(qualifier, grammar));
  return imported.length === 0 || imported.includes(qualifier) ? [qualifier] : imported;
}
