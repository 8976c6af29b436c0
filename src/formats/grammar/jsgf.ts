import { quote } from '../../support/text.js';
import type { InputFile } from '../input/input-file.js';
import { readText } from '../input/lines.js';
import { checkWords, splitWords } from './word-graph.js';

export type Expansion =
  | { kind: 'words'; words: string[] }
  | { kind: 'rule'; name: string; line: number }
  | { kind: 'sequence'; parts: Expansion[] }
  | { kind: 'choice'; parts: Expansion[]; weights: number[] }
  | { kind: 'repeat'; part: Expansion };

/** One file in the JSpeech Grammar Format. Tags are dropped. */
export interface Jsgf {
  path: string;
  name: string;
  /** Such as `com.acme.numbers.digit` or `com.acme.numbers.*`. */
  imports: { name: string; line: number }[];
  rules: Map<string, { isPublic: boolean; expansion: Expansion }>;
}

const TOKEN =
  /[\t-\r ]+|\/\/.*|\/\*[\s\S]*?\*\/|\{(?:[^\\}]|\\[\s\S])*\}|(?<token>"(?:[^"\\\n]|\\.)*"|<[^\t-\r <>]+>|\/[^/*\n]+\/|[^\t-\r ;=|*+<>()[\]{}"/]+|[\s\S])/g;
const MAX_DEPTH = 200;
const NOTHING: Expansion = { kind: 'words', words: [] };
const optional = (part: Expansion): Expansion => ({
  kind: 'choice',
  parts: [part, NOTHING],
  weights: [1, 1],
});

export async function readJsgf(file: InputFile): Promise<Jsgf> {
  // The header may name the file's encoding.
  const declared = /^#JSGF\s+\S+\s+([\w-]+)/i.exec(file.head.toString('latin1', 0, 100))?.[1];
  if (declared && /\d/.test(declared)) file.encoding ??= declared;
  return new Parser(file, await readText(file)).grammar();
}

class Parser {
  private readonly tokens: { text: string; line: number }[] = [];
  private at = 0;

  constructor(
    private readonly file: InputFile,
    text: string,
  ) {
    let line = 1;
    for (const { 0: whole, groups } of text.matchAll(TOKEN)) {
      if (groups?.token) this.tokens.push({ text: whole, line });
      else line += whole.split('\n').length - 1;
    }
    this.tokens.push({ text: '', line: this.tokens.at(-1)?.line ?? 1 });
  }

  grammar(): Jsgf {
    if (/^#JSGF/i.test(this.next)) while (!this.accept(';')) this.expect(/./, '";" to end the header');
    this.expect(/^grammar$/, '"grammar" and its name');
    const jsgf: Jsgf = {
      path: this.file.path,
      name: this.expect(/^[^;]/, 'a name'),
      imports: [],
      rules: new Map(),
    };
    for (this.expect(/^;$/, '";"'); this.next !== ''; this.expect(/^;$/, '";"')) {
      const { line } = this;
      if (this.accept('import')) {
        jsgf.imports.push({ name: this.ruleName(), line });
        continue;
      }
      const isPublic = this.accept('public');
      const name = this.ruleName();
      if (jsgf.rules.has(name)) this.file.findings.error(line, `the rule <${name}> is defined twice`);
      this.expect(/^=$/, '"="');
      jsgf.rules.set(name, { isPublic, expansion: this.choice(0) });
    }
    return jsgf;
  }

  private choice(depth: number): Expansion {
    if (depth > MAX_DEPTH) this.file.findings.fatal(this.line, 'the brackets are nested too deeply');
    const [parts, weights]: [Expansion[], number[]] = [[], []];
    do {
      weights.push(/^\/.+\/$/.test(this.next) ? this.weight() : 1);
      const sequence = [this.item(depth)];
      while (!/^[;|)\]]?$/.test(this.next)) sequence.push(this.item(depth));
      parts.push({ kind: 'sequence', parts: sequence });
    } while (this.accept('|'));
    return { kind: 'choice', parts, weights };
  }

  private weight(): number {
    const weight = Number(this.next.slice(1, -1).replace(/f\s*$/i, ''));
    if (!(weight >= 0 && weight < Infinity))
      this.file.findings.error(this.line, `the weight ${quote(this.next)} is not a number from 0 up`);
    this.at++;
    return weight;
  }

  private item(depth: number): Expansion {
    const part = this.atom(depth);
    if (this.accept('+')) return { kind: 'repeat', part };
    return this.accept('*') ? optional({ kind: 'repeat', part }) : part;
  }

  private atom(depth: number): Expansion {
    const { line } = this;
    if (this.accept('(')) return this.closedBy(')', this.choice(depth + 1));
    if (this.accept('[')) return optional(this.closedBy(']', this.choice(depth + 1)));
    if (/^<.+>$/.test(this.next)) {
      const name = this.ruleName();
      if (name === 'VOID') return { kind: 'choice', parts: [], weights: [] };
      return name === 'NULL' ? NOTHING : { kind: 'rule', name, line };
    }
    const token = this.expect(/^(".*"$|[^;=|*+<>()[\]{}"/])/, 'a word, a rule or a bracket');
    const words = splitWords(token[0] === '"' ? token.slice(1, -1).replace(/\\(.)/g, '$1') : token);
    checkWords(words, this.file.findings, line);
    return { kind: 'words', words };
  }

  private closedBy(bracket: string, inner: Expansion): Expansion {
    this.expect(new RegExp(`^\\${bracket}$`), quote(bracket));
    return inner;
  }

  private ruleName(): string {
    return this.expect(/^<.+>$/, 'a rule name in angle brackets').slice(1, -1);
  }

  private get next(): string {
    return this.tokens[this.at].text;
  }

  private get line(): number {
    return this.tokens[this.at].line;
  }

  private accept(text: string): boolean {
    const isNext = this.next === text;
    if (isNext) this.at++;
    return isNext;
  }

  private expect(form: RegExp, wanted: string): string {
    if (form.test(this.next)) return this.tokens[this.at++].text;
    const remedy = this.next === '=' ? 'Check that the rule before ends with ";"' : undefined;
    const found = this.next === '' ? 'the end of the file' : quote(this.next);
    return this.file.findings.fatal(this.line, `expected ${wanted}, not ${found}`, remedy);
  }
}
