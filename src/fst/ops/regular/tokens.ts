import { InputError } from '../../../support/errors.js';
import { quote } from '../../../support/text.js';

export type Token =
  | { kind: 'operator'; text: string }
  | { kind: 'symbol'; text: string }
  | { kind: 'weight'; text: string; weight: number };

type IsSymbol = (text: string) => boolean;

const OPERATORS = '()[]|*+?:.^';
/** These are operators even where a table has them as symbols. The others must touch what they apply to. */
const ALWAYS_OPERATORS = '()[]|.';
const WEIGHT = /^<([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)>/i;
/** A longer symbol with an operator in it needs quotes. With no limit, `a|b|c|…` would take cubic time. */
const MAX_SOUGHT = 64;
const QUOTED = /^"(?:[^"\\]|\\.)*"/;

/**
 * Cuts an expression into its tokens. Symbols are words, not letters, and phone sets use every mark there is, so
 * the longest symbol that `isSymbol` knows wins over an operator: `a:` is one symbol if the table has it.
 */
export function tokensOf(expression: string, isSymbol: IsSymbol): Token[] {
  const tokens: Token[] = [];
  for (let at = 0, touchesOperand = false; at < expression.length; ) {
    if (/\s/.test(expression[at])) {
      at++;
      touchesOperand = false;
      continue;
    }
    const [token, length] = tokenAt(expression.slice(at), touchesOperand, isSymbol);
    tokens.push(token);
    at += length;
    touchesOperand = token.kind !== 'operator' || ')]*+?.'.includes(token.text);
  }
  return tokens;
}

function tokenAt(rest: string, touchesOperand: boolean, isSymbol: IsSymbol): [Token, number] {
  const quoted = QUOTED.exec(rest)?.[0];
  if (quoted) return [{ kind: 'symbol', text: quoted.slice(1, -1).replace(/\\(.)/g, '$1') }, quoted.length];
  const weight = WEIGHT.exec(rest);
  if (weight) return [{ kind: 'weight', text: weight[0], weight: Number(weight[1]) }, weight[0].length];

  const [run] = /^\S+/.exec(rest) as RegExpExecArray;
  const isOperator = OPERATORS.includes(run[0]);
  const canEndAt = (end: number): boolean =>
    end === run.length || OPERATORS.includes(run[end]) || WEIGHT.test(run.slice(end));
  const shortest = ALWAYS_OPERATORS.includes(run[0]) ? 2 : 1;
  for (let end = Math.min(run.length, MAX_SOUGHT); end >= shortest && !(isOperator && touchesOperand); end--)
    if (canEndAt(end) && isSymbol(run.slice(0, end)))
      return [{ kind: 'symbol', text: run.slice(0, end) }, end];
  if (isOperator) return [{ kind: 'operator', text: run[0] }, 1];
  if (run[0] === '"') throw new InputError({ cause: `the quotation mark of ${quote(run)} is not closed` });
  let end = 1;
  while (!canEndAt(end)) end++;
  return [{ kind: 'symbol', text: run.slice(0, end) }, end];
}

/**
 * Writes symbols so that they read back as themselves. One gets quotes if any of it could be taken for something
 * else, or if together with an operator it could be taken for another of `symbols`, as "a" could for "a:".
 */
export function spellerFor(symbols: string[]): (symbol: string) => string {
  const stemOf = (symbol: string): string => symbol.split(/[\s"()[\]|*+?:.^]|<[+-]?\d/)[0];
  const doubtful = new Set(
    symbols.filter((symbol) => stemOf(symbol) !== symbol).flatMap((symbol) => [symbol, stemOf(symbol)]),
  );
  // A symbol such as "(a)" could also be made of a bracket and what follows it.
  const quotesAll = symbols.some((symbol) => /^\(./.test(symbol));
  return (symbol) => (quotesAll || doubtful.has(symbol) ? `"${symbol.replace(/["\\]/g, '\\$&')}"` : symbol);
}
