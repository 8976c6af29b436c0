import { InputError } from '../../../support/errors.js';
import { quote } from '../../../support/text.js';
import { FstBuilder } from '../../builder.js';
import { EPSILON, type Fst } from '../../fst.js';
import { linearAcceptor } from '../../linear.js';
import { materialize } from '../../on-demand.js';
import type { PackedFst } from '../../packed-fst.js';
import { type Semiring, TROPICAL } from '../../semiring.js';
import { EPSILON_SYMBOL, type SymbolTable } from '../../symbol-table.js';
import type { Side } from '../arc-sort.js';
import { closure, concat, union } from '../rational/joined.js';
import { removeEpsilons } from '../remove-epsilons.js';
import { type Token, tokensOf } from './tokens.js';

/** What the symbols and weights of a regular expression mean. */
export interface RegexOptions {
  /** With no table, symbols are the labels' numbers. */
  inputSymbols?: SymbolTable;
  /** By default the input's. */
  outputSymbols?: SymbolTable;
  /** By default the tropical one. */
  semiring?: Semiring;
  /** The input labels that `.` and `[^ …]` choose from. By default all of the table's. */
  alphabet?: readonly number[];
}

/**
 * Returns the machine of a weighted regular expression, with no ε-arcs. Spaces separate the symbols.
 *
 * - `a b`, `a | b`, `a*`, `a+`, `a?` and brackets are as usual. `()` is the empty string, and `[]` matches nothing.
 * - `[a b]` is either symbol, `[^ a b]` any other, and `.` any at all.
 * - `a:x` reads a and writes x, and `<eps>` is ε. `<0.5>` is a weight, and `"|"` a symbol in quotes.
 *
 * Requires symbols that the tables have, and a sum for each star over what can be empty.
 *
 * Cost: a copy of each subexpression for each bracket round it, and `removeEpsilons`.
 *
 * See Thompson, "Regular Expression Search Algorithm" (1968).
 *
 * @example
 * const fst = fromRegex('go (left <1> | right <2>)+', { inputSymbols: SymbolTable.of(['go', 'left', 'right']) });
 * weightOf(fst, { input: [1, 3, 2], output: [1, 3, 2] }); // => 3
 */
export function fromRegex(expression: string, options: RegexOptions = {}): PackedFst {
  return removeEpsilons(new Parser(expression, options).whole());
}

/** The parser recurses for each bracket, so deeper nesting would risk overflowing the stack. */
const MAX_DEPTH = 500;

/** Recursive descent, from the loosest operator to the tightest. */
class Parser {
  private readonly semiring: Semiring;
  private readonly tokens: Token[];
  private at = 0;
  private depth = 0;

  constructor(
    expression: string,
    private readonly options: RegexOptions,
  ) {
    this.semiring = options.semiring ?? TROPICAL;
    const isSymbol = (text: string) => (this.find(text, 'input') ?? this.find(text, 'output')) !== undefined;
    this.tokens = tokensOf(expression, isSymbol);
  }

  whole(): Fst {
    const fst = this.alternatives();
    if (this.at < this.tokens.length) this.expected('a symbol');
    return fst;
  }

  private alternatives(): Fst {
    const first = this.sequence();
    const others: Fst[] = [];
    while (this.takes('|')) others.push(this.sequence());
    return others.length > 0 ? materialize(union(first, ...others)) : first;
  }

  private sequence(): Fst {
    const goesOn = (): boolean => this.at < this.tokens.length && !this.sees('|') && !this.sees(')');
    if (!goesOn()) return linearAcceptor([], this.semiring);
    const first = this.repetition();
    const others: Fst[] = [];
    while (goesOn()) others.push(this.repetition());
    return others.length > 0 ? materialize(concat(first, ...others)) : first;
  }

  private repetition(): Fst {
    for (let fst = this.atom(); ; fst = materialize(fst)) {
      if (this.takes('*')) fst = closure(fst, 'star');
      else if (this.takes('+')) fst = closure(fst, 'plus');
      else if (this.takes('?')) fst = union(fst, linearAcceptor([], this.semiring));
      else return fst;
    }
  }

  private atom(): Fst {
    const token = this.tokens[this.at];
    if (token.kind === 'weight') {
      this.at++;
      return this.step([[EPSILON, EPSILON]], token.weight);
    }
    if (this.takes('(')) {
      if (++this.depth > MAX_DEPTH)
        throw new InputError({ cause: `brackets are nested more than ${MAX_DEPTH} deep` });
      const inner = this.alternatives();
      this.depth--;
      return this.takes(')') ? inner : this.expected('")"');
    }
    if (this.takes('.')) return this.anyBut([]);
    if (this.takes('[')) return this.symbolClass();
    const read = this.symbol();
    return this.step([this.pair(read, this.takes(':') ? this.symbol() : read)]);
  }

  private symbolClass(): Fst {
    const isNegated = this.takes('^');
    const members = new Set<string>();
    while (!this.takes(']')) members.add(this.at < this.tokens.length ? this.symbol() : this.expected('"]"'));
    if (isNegated) return this.anyBut([...members].map((member) => this.label(member, 'input')));
    return this.step([...members].map((member) => this.pair(member, member)));
  }

  private anyBut(excluded: number[]): Fst {
    const { inputSymbols: table, alphabet } = this.options;
    if (!table) throw new InputError({ cause: '"." and "[^" need a symbol table to choose from' });
    const labels = new Set(alphabet ?? [...table].map(([, label]) => label));
    for (const label of [EPSILON, ...excluded]) labels.delete(label);
    return this.step([...labels].map((label) => this.pair(table.describe(label), table.describe(label))));
  }

  /** Two states, and an arc between them for each pair of labels. */
  private step(pairs: [input: number, output: number][], weight: number = this.semiring.one): PackedFst {
    const builder = new FstBuilder(this.semiring);
    builder.start = builder.addState();
    builder.setFinal(builder.addState());
    for (const [input, output] of pairs) builder.addArc(0, input, output, weight, 1);
    return builder.build();
  }

  private pair(read: string, written: string): [number, number] {
    return [this.label(read, 'input'), this.label(written, 'output')];
  }

  private label(symbol: string, side: Side): number {
    const label = this.find(symbol, side);
    if (label === undefined) throw new UnknownSymbol(symbol);
    return label;
  }

  private find(symbol: string, side: Side): number | undefined {
    const { inputSymbols, outputSymbols = inputSymbols } = this.options;
    const table = side === 'input' ? inputSymbols : outputSymbols;
    const label = table ? table.label(symbol) : /^\d{1,9}$/.test(symbol) ? Number(symbol) : undefined;
    return label ?? (symbol === EPSILON_SYMBOL ? EPSILON : undefined);
  }

  private symbol(): string {
    return this.tokens[this.at]?.kind === 'symbol' ? this.tokens[this.at++].text : this.expected('a symbol');
  }

  private sees(operator: string): boolean {
    return this.tokens[this.at]?.kind === 'operator' && this.tokens[this.at].text === operator;
  }

  private takes(operator: string): boolean {
    const isThere = this.sees(operator);
    if (isThere) this.at++;
    return isThere;
  }

  private expected(what: string): never {
    const found = this.at < this.tokens.length ? quote(this.tokens[this.at].text) : 'the end';
    const place = this.at > 0 ? `after ${quote(this.tokens[this.at - 1].text)}` : 'first';
    throw new InputError({ cause: `expected ${what} ${place} in the expression, not ${found}` });
  }
}

export class UnknownSymbol extends InputError {
  constructor(readonly symbol: string) {
    super({ cause: `the expression has ${quote(symbol)}, which is not a known symbol` });
  }
}
