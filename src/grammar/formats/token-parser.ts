import type { InputFile } from '../../io/input-file.js';
import { quote } from '../../support/text.js';

/** An opening mark that is a token by itself was never closed. Each has what it opens, and the remedy. */
const UNCLOSED = new Map([
  ['/*', ['comment', 'End it with */']],
  ['{', ['tag', 'End it with }']],
  ['"', ['quoted token', 'End it with " on the same line']],
]);

/** The tokens of a grammar in JSGF or ABNF, and a parser's place among them. The last is empty. */
export class TokenParser {
  protected readonly tokens: { text: string; line: number }[] = [];
  protected at = 0;

  /** `pattern` must match all of the text, piece by piece. What its group `token` does not match is skipped. */
  constructor(
    protected readonly file: InputFile,
    text: string,
    pattern: RegExp,
  ) {
    let line = 1;
    for (const { 0: whole, groups } of text.matchAll(pattern)) {
      const unclosed = UNCLOSED.get(whole);
      if (unclosed)
        file.diagnostics.fatal(line, `the ${unclosed[0]} that begins here never ends`, unclosed[1]);
      if (groups?.token) this.tokens.push({ text: whole, line });
      if (whole.includes('\n')) line += whole.split('\n').length - 1;
    }
    this.tokens.push({ text: '', line: this.tokens.at(-1)?.line ?? 1 });
  }

  protected get next(): string {
    return this.tokens[this.at].text;
  }

  protected get isAtWeight(): boolean {
    return /^\/.+\/$/.test(this.next);
  }

  protected get line(): number {
    return this.tokens[this.at].line;
  }

  protected accept(text: string): boolean {
    const isNext = this.next === text;
    if (isNext) this.at++;
    return isNext;
  }

  protected expect(form: RegExp, wanted: string): string {
    if (form.test(this.next)) return this.tokens[this.at++].text;
    const remedy = this.next === '=' ? 'Check that the rule before ends with ";"' : undefined;
    const found = this.next === '' ? 'the end of the file' : quote(this.next);
    return this.file.diagnostics.fatal(this.line, `expected ${wanted}, not ${found}`, remedy);
  }

  /** Reads one item or more, up to the end of the alternative. */
  protected alternative<T>(readItem: () => T): T[] {
    const items = [readItem()];
    while (!/^[;|)\]]?$/.test(this.next)) items.push(readItem());
    return items;
  }

  protected closedBy<T>(bracket: string, inner: T): T {
    this.expect(new RegExp(`^\\${bracket}$`), quote(bracket));
    return inner;
  }
}
