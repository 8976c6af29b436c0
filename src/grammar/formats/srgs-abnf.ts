import type { InputFile } from '../../io/input-file.js';
import { quote } from '../../support/text.js';
import { type Expansion, MAX_NESTING, NOTHING, optional } from './jsgf.js';
import { type Srgs, SrgsBuilder, sequenceOf } from './srgs-rules.js';
import { TokenParser } from './token-parser.js';

const SKIPPED = [
  /[\t-\r ]+/,
  /\/\/.*/,
  /\/\*[\s\S]*?\*\//,
  // A language, a media type, and a declaration whose strings may hold anything.
  /![a-zA-Z][\w-]*/,
  /~<[^<>]*>/,
  /(?:meta|http-equiv)\s+(?:"[^"]*"|'[^']*')\s+is\s+(?:"[^"]*"|'[^']*')\s*;/,
];
const KEPT = [
  /\{!\{[\s\S]*?\}!\}|\{[^}]*\}/,
  /"[^"]*"/,
  /\$?<[^<>]*>/,
  /\/[^/*\n]+\/|\/\*/,
  /\$?[^\t-\r ;=|*+?!$<>()[\]{}"/]+/,
  /[\s\S]/,
];
const anyOf = (patterns: RegExp[]): string => patterns.map(({ source }) => source).join('|');
const TOKEN = new RegExp(`${anyOf(SKIPPED)}|(?<token>${anyOf(KEPT)})`, 'g');
const RULE_NAME = /^\$[^<]/;

export function parseAbnf(text: string, file: InputFile): Srgs {
  return new AbnfParser(file, text, TOKEN).grammar();
}

class AbnfParser extends TokenParser {
  private readonly builder = new SrgsBuilder(this.file);

  grammar(): Srgs {
    this.expect(/^#ABNF$/, 'the header "#ABNF 1.0;"');
    this.expect(/^1\.0$/, 'the version 1.0');
    if (this.next !== ';' && this.line === this.tokens[0].line) this.expect(/^[\w.:-]+$/, 'an encoding');
    for (this.expect(/^;$/, '";" to end the header'); this.next !== ''; this.expect(/^;$/, '";"'))
      this.statement();
    return this.builder.grammar;
  }

  private statement(): void {
    const { builder, line } = this;
    const uri = (): string => this.expect(/^<.*>$/, 'a URI in angle brackets').slice(1, -1);
    if (this.accept('root')) builder.setRoot(this.expect(RULE_NAME, 'a rule, such as $main').slice(1), line);
    else if (this.accept('mode')) builder.setMode(this.expect(/^\w/, '"voice"'), line);
    else if (this.accept('language')) this.expect(/^\w/, 'a language');
    else if (this.accept('base')) builder.base = uri();
    else if (this.accept('lexicon')) builder.skipLexicon(uri(), line);
    else if (this.accept('tag-format')) uri();
    else if (this.next[0] === '{') this.at++;
    else this.rule();
  }

  private rule(): void {
    const { line } = this;
    const isPublic = !this.accept('private') && this.accept('public');
    const name = this.expect(RULE_NAME, 'a declaration, or a rule such as $main').slice(1);
    this.expect(/^=$/, '"="');
    this.builder.define(name, isPublic, this.choice(0), line);
  }

  private choice(depth: number): Expansion {
    if (depth > MAX_NESTING) this.file.diagnostics.fatal(this.line, 'the brackets are nested too deeply');
    const [items, weights]: [Expansion[], number[]] = [[], []];
    do {
      const { line } = this;
      weights.push(this.isAtWeight ? this.builder.weight(this.tokens[this.at++].text.slice(1, -1), line) : 1);
      items.push(sequenceOf(this.alternative(() => this.item(depth))));
    } while (this.accept('|'));
    return { kind: 'choice', items, weights };
  }

  private item(depth: number): Expansion {
    let item = this.atom(depth);
    while (/^<.*>$/s.test(this.next)) {
      const { text, line } = this.tokens[this.at++];
      const [, count, probability] = /^<(.*?)(?:\/(.*)\/\s*)?>$/s.exec(text) as string[];
      item = this.builder.repeat(item, count, probability, line);
    }
    return item;
  }

  private atom(depth: number): Expansion {
    const { builder, line, next } = this;
    if (this.accept('(')) return this.accept(')') ? NOTHING : this.closedBy(')', this.choice(depth + 1));
    if (this.accept('['))
      return this.accept(']') ? NOTHING : optional(this.closedBy(']', this.choice(depth + 1)));
    if (/^[*+?]$/.test(next)) {
      const remedy = 'Write a repeat as <0->, <1-> or <0-1>';
      this.file.diagnostics.fatal(line, `${quote(next)} is reserved`, remedy);
    }
    const token = this.expect(/^([{"$].|[^;=|!$<>()[\]{}"/])/s, 'a word, a rule or a bracket');
    if (token[0] === '{') return NOTHING;
    if (/^\$(NULL|VOID|GARBAGE)$/.test(token)) return builder.special(token.slice(1), line);
    if (token[0] === '$')
      return builder.reference(token[1] === '<' ? token.slice(2, -1) : `#${token.slice(1)}`, line);
    return builder.token(token[0] === '"' ? token.slice(1, -1) : token, line);
  }
}
