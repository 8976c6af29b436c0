import type { InputFile } from '../../io/input-file.js';
import { readText } from '../../io/lines.js';
import { quote, splitWords } from '../../support/text.js';
import { checkWords } from '../word-graph.js';
import { TokenParser } from './token-parser.js';

/** The right-hand side of a rule, as a syntax tree. A `repeat` says its item once or more. */
export type Expansion =
  | { kind: 'words'; words: string[] }
  | { kind: 'rule'; name: string; line: number }
  | { kind: 'sequence'; items: Expansion[] }
  | { kind: 'choice'; items: Expansion[]; weights: number[] }
  | { kind: 'repeat'; item: Expansion };

/** One file in the JSpeech Grammar Format. Tags are dropped. */
export interface Jsgf {
  path: string;
  name: string;
  /** Such as `com.acme.numbers.digit` or `com.acme.numbers.*`. */
  imports: { name: string; line: number }[];
  /** The uses of rules that name a grammar too, which need no import if they name it in full. */
  qualifiedUses: { name: string; line: number }[];
  rules: Map<string, { isPublic: boolean; expansion: Expansion }>;
}

const TOKEN =
  /[\t-\r ]+|\/\/.*|\/\*[\s\S]*?\*\/|\{(?:[^\\}]|\\[\s\S])*\}|(?<token>"(?:[^"\\\n]|\\.)*"|<[^\n\r<>]+>|\/[^/*\n]+\/|\/\*|[^\t-\r ;=|*+<>()[\]{}"/]+|[\s\S])/g;
/** A float as Java writes it. */
const WEIGHT = /^\/\s*\+?((?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)[fd]?\s*\/$/i;
/** Deeper than anyone nests brackets by hand, and shallow enough for a recursive parser's stack. */
export const MAX_NESTING = 200;
/** Matches without a word being said. */
export const NOTHING: Expansion = { kind: 'words', words: [] };
/** `item` or nothing, with equal probabilities. */
export function optional(item: Expansion): Expansion {
  return { kind: 'choice', items: [item, NOTHING], weights: [1, 1] };
}

export async function readJsgf(file: InputFile): Promise<Jsgf> {
  file.encoding ??= await declaredCodePage(file.head);
  return new Parser(file, await readText(file), TOKEN).grammar();
}

async function declaredCodePage(head: Buffer): Promise<string | undefined> {
  const name = /^\s*#JSGF\s+[^\s;]+[ \t]+([\w-]+)/i.exec(head.toString('latin1', 0, 100))?.[1];
  // UTF-8 covers ASCII, and a header that can be read byte by byte is not in UTF-16, whatever it says.
  if (name === undefined || /^(utf|(us-)?ascii$)/i.test(name)) return undefined;
  if (/\d/.test(name)) return name;
  // A locale often stands in the encoding's place.
  const { default: iconv } = await import('iconv-lite');
  return iconv.encodingExists(name) ? name : undefined;
}

class Parser extends TokenParser {
  private readonly qualifiedUses: Jsgf['qualifiedUses'] = [];

  grammar(): Jsgf {
    if (/^#JSGF/i.test(this.next))
      while (!this.accept(';')) this.expect(/^(?!grammar$)./, '";" to end the header');
    this.expect(/^grammar$/, '"grammar" and its name');
    const [{ path }, own] = [this.file, this.expect(/^[^;]/, 'a name')];
    const jsgf: Jsgf = { path, name: own, imports: [], qualifiedUses: this.qualifiedUses, rules: new Map() };
    for (this.expect(/^;$/, '";"'); this.next !== ''; this.expect(/^;$/, '";"')) {
      const { line } = this;
      if (this.accept('import')) {
        jsgf.imports.push({ name: this.importedName(), line });
        continue;
      }
      const isPublic = this.accept('public');
      const name = this.definedName();
      if (jsgf.rules.has(name)) this.file.diagnostics.error(line, `the rule <${name}> is defined twice`);
      this.expect(/^=$/, '"="');
      jsgf.rules.set(name, { isPublic, expansion: this.choice(0) });
    }
    return jsgf;
  }

  private importedName(): string {
    const { line } = this;
    const name = this.ruleName();
    if (!/^[^.].*\.[^.]+$/.test(name)) {
      const remedy = 'Write <grammar.rule>, or <grammar.*> for all its public rules';
      this.file.diagnostics.error(line, `the import <${name}> does not name a grammar and a rule`, remedy);
    }
    return name;
  }

  private definedName(): string {
    const { line } = this;
    const name = this.ruleName();
    if (name === 'NULL' || name === 'VOID')
      this.file.diagnostics.error(line, `the rule <${name}> is built in, and cannot be defined`, 'Rename it');
    if (name.includes('.'))
      this.file.diagnostics.error(line, `the rule <${name}> is defined with a dot in its name`, 'Rename it');
    return name;
  }

  private choice(depth: number): Expansion {
    const { line, at: first } = this;
    if (depth > MAX_NESTING) this.file.diagnostics.fatal(line, 'the brackets are nested too deeply');
    const [items, weights]: [Expansion[], number[]] = [[], []];
    do {
      weights.push(this.isAtWeight ? this.weight() : 1);
      items.push({ kind: 'sequence', items: this.alternative(() => this.item(depth)) });
    } while (this.accept('|'));
    if (weights.every((weight) => weight === 0)) {
      const typed = this.tokens.slice(first, this.at).map(({ text }) => text);
      const kind = 'alternatives whose weights are all 0 can never be said';
      this.file.diagnostics.warn(kind, line, () => quote(typed.join(' ')));
    }
    return { kind: 'choice', items, weights };
  }

  private weight(): number {
    const weight = Number(WEIGHT.exec(this.next)?.[1]);
    if (!Number.isFinite(weight))
      this.file.diagnostics.error(this.line, `the weight ${quote(this.next)} is not a number from 0 up`);
    this.at++;
    return weight;
  }

  private item(depth: number): Expansion {
    let item = this.atom(depth);
    for (;;) {
      if (this.accept('+')) item = { kind: 'repeat', item };
      else if (this.accept('*')) item = optional({ kind: 'repeat', item });
      else return item;
    }
  }

  private atom(depth: number): Expansion {
    const { line } = this;
    if (this.accept('(')) return this.closedBy(')', this.choice(depth + 1));
    if (this.accept('[')) return optional(this.closedBy(']', this.choice(depth + 1)));
    if (/^<.+>$/.test(this.next)) {
      const name = this.ruleName();
      if (name === 'VOID') return { kind: 'choice', items: [], weights: [] };
      if (name.includes('.')) this.qualifiedUses.push({ name, line });
      return name === 'NULL' ? NOTHING : { kind: 'rule', name, line };
    }
    if (this.isAtWeight) {
      const cause = `the weight ${quote(this.next)} is not at the start of an alternative`;
      this.file.diagnostics.fatal(line, cause, 'Put "|" before it, or quote a word that holds a slash');
    }
    const token = this.expect(/^(".*"$|[^;=|*+<>()[\]{}"/])/, 'a word, a rule or a bracket');
    const words = splitWords(token[0] === '"' ? token.slice(1, -1).replace(/\\(.)/g, '$1') : token);
    checkWords(words, this.file.diagnostics, line);
    return { kind: 'words', words };
  }

  private ruleName(): string {
    return this.expect(/^<.+>$/, 'a rule name in angle brackets').slice(1, -1);
  }
}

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
