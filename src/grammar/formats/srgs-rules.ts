import { resolve } from 'pathe';
import type { InputFile } from '../../io/input-file.js';
import { parseNumber } from '../../io/line.js';
import { quote, splitWords } from '../../support/text.js';
import { checkWords } from '../word-graph.js';
import { type Expansion, type Jsgf, NOTHING } from './jsgf.js';

/**
 * One file in the W3C's Speech Recognition Grammar Specification, in the terms of JSGF. The grammar's name is its
 * absolute path, so a rule of another file is named in full and needs no import.
 */
export interface Srgs extends Jsgf {
  /** Each use of a rule, with the absolute path of the file that must define it. */
  references: { path: string; rule: string; line: number }[];
}

/** A public rule that stands for the root, which may itself be private. No rule of a file can have this name. */
export const ROOT_RULE = '(root)';

/** A counted repeat is unrolled. This is more than anyone counts out, and within the depth that rules may expand to. */
const MAX_REPEATS = 500;

/**
 * A sequence without its empty items, so that a tag after a recursive reference does not hide that it is tail recursion.
 */
export function sequenceOf(all: Expansion[]): Expansion {
  const items = all.filter((item) => item !== NOTHING);
  return items.length > 1 ? { kind: 'sequence', items } : (items[0] ?? NOTHING);
}

/** Gives the constructs of SRGS their meaning, which its XML and ABNF forms share. */
export class SrgsBuilder {
  /** What references are relative to, if not the file itself. */
  base = '';
  readonly grammar: Srgs;

  constructor(private readonly file: InputFile) {
    const { path } = file;
    const name = resolve(path);
    this.grammar = { path, name, imports: [], qualifiedUses: [], rules: new Map(), references: [] };
  }

  define(name: string, isPublic: boolean, expansion: Expansion, line: number): void {
    const { diagnostics } = this.file;
    if (!/^[^.()<>\s]+$/.test(name) || /^(NULL|VOID|GARBAGE)$/.test(name))
      diagnostics.error(line, `a rule cannot be named ${quote(name)}`, 'Use letters, digits and _');
    if (this.grammar.rules.has(name)) diagnostics.error(line, `the rule ${quote(name)} is defined twice`);
    this.grammar.rules.set(name, { isPublic, expansion });
  }

  setRoot(name: string, line: number): void {
    this.grammar.rules.set(ROOT_RULE, { isPublic: true, expansion: this.use(this.grammar.name, name, line) });
  }

  setMode(mode: string, line: number): void {
    if (mode !== 'voice')
      this.file.diagnostics.error(line, `its mode is ${quote(mode)}, so it is not a grammar of speech`);
  }

  skipLexicon(uri: string, line: number): void {
    this.file.diagnostics.warn("the recipe's dictionary is used, and not this lexicon", line, () =>
      quote(uri),
    );
  }

  token(text: string, line: number): Expansion {
    const words = splitWords(text);
    if (words.length === 0) this.file.diagnostics.error(line, 'the token is empty');
    checkWords(words, this.file.diagnostics, line);
    return { kind: 'words', words };
  }

  special(name: string, line: number): Expansion {
    const { diagnostics } = this.file;
    if (name === 'VOID') return { kind: 'choice', items: [], weights: [] };
    if (name === 'GARBAGE')
      diagnostics.warn('a rule that stands for any speech matches no words here', line, () => name);
    else if (name !== 'NULL')
      diagnostics.error(line, `there is no special rule ${quote(name)}`, 'They are NULL, VOID and GARBAGE');
    return NOTHING;
  }

  /** `#rule` is in this file, `file#rule` in another, and `file` alone means its root. */
  reference(uri: string, line: number): Expansion {
    const [address, rule = ROOT_RULE] = uri.trim().split(/#(.*)/s);
    const path = address === '' ? this.grammar.name : this.localPath(address);
    if (path !== undefined) return this.use(path, rule, line);
    const cause = `the rule ${quote(uri)}${this.base && `, from the base ${quote(this.base)},`} is not in a local file`;
    const remedy = 'Nothing is fetched: save its grammar beside this one, and name that file';
    this.file.diagnostics.error(line, cause, remedy);
    return NOTHING;
  }

  weight(text: string, line: number): number {
    const weight = parseNumber(text.trim());
    if (!(weight >= 0 && weight < Infinity))
      this.file.diagnostics.error(line, `the weight ${quote(text)} is not a number from 0 up`);
    return weight;
  }

  /**
   * `count` is "n", "m-n" or "m-". Past the least number, `probability` is that of each further time, so "x" for "1-3"
   * at 0.8 becomes x (0.2 nothing | 0.8 x (0.2 nothing | 0.8 x)). With no upper bound, that tail is a rule that ends
   * in itself.
   */
  repeat(item: Expansion, count: string, probability: string | undefined, line: number): Expansion {
    const { diagnostics } = this.file;
    const [, from, to = from] = /^\s*(\d+)\s*(?:-\s*(\d*)\s*)?$/.exec(count) ?? [];
    const [least, most] = [Number(from), to === '' ? Infinity : Number(to)];
    if (!(least <= most)) {
      const cause = `the repeat ${quote(count)} is not a number or a range`;
      diagnostics.fatal(line, cause, 'Write it as 2, 0-1 or 1-');
    }
    if ((to === '' ? least : most) > MAX_REPEATS) {
      const cause = `the repeat ${quote(count)} is above ${MAX_REPEATS}`;
      diagnostics.fatal(line, cause, 'Leave it open, as in 1-');
    }
    const again = parseNumber(probability?.trim() ?? '0.5');
    if (!(again >= 0 && again <= 1))
      diagnostics.error(line, `the repeat's probability ${quote(probability ?? '')} is not from 0 to 1`);
    if (item === NOTHING) return NOTHING;

    const perhapsBefore = (rest: Expansion): Expansion => ({
      kind: 'choice',
      items: [sequenceOf([item, rest]), NOTHING],
      weights: [again, 1 - again],
    });
    let tail = NOTHING;
    if (most === Infinity) {
      const name = `(repeat ${this.grammar.rules.size})`;
      tail = { kind: 'rule', name, line };
      this.grammar.rules.set(name, { isPublic: false, expansion: perhapsBefore(tail) });
    } else {
      for (let times = least; times < most; times++) tail = perhapsBefore(tail);
    }
    return sequenceOf([...Array(least).fill(item), tail]);
  }

  private use(path: string, rule: string, line: number): Expansion {
    this.grammar.references.push({ path, rule, line });
    return { kind: 'rule', name: path === this.grammar.name ? rule : `${path}.${rule}`, line };
  }

  private localPath(address: string): string | undefined {
    try {
      const steps = resolve(this.grammar.name)
        .replace(/^(?!\/)/, '/')
        .split('/');
      const own = new URL(`file://${steps.map(encodeURIComponent).join('/')}`);
      const url = new URL(address, new URL(this.base, own));
      return url.protocol === 'file:' && url.host === own.host
        ? decodeURIComponent(url.pathname).replace(/^\/(?=[a-z]:)/i, '')
        : undefined;
    } catch {
      return undefined;
    }
  }
}
