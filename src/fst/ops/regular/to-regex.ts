import { InputError, LimitError } from '../../../support/errors.js';
import { grouped } from '../../../support/text.js';
import { arcsOf } from '../../arc.js';
import { EPSILON, type Fst, NO_STATE } from '../../fst.js';
import type { LabelledFst } from '../../packed-fst.js';
import { EPSILON_SYMBOL, type SymbolTable } from '../../symbol-table.js';
import { type ClosedSemiring, closeInPlace, requireRoomForMatrix } from '../all-pairs.js';
import { trim } from '../trim.js';
import { spellerFor } from './tokens.js';

/** How tightly an expression holds together, which says where it needs brackets. */
const [UNION, SEQUENCE, ATOM] = [0, 1, 2];

interface Expression {
  text: string;
  binding: number;
}

const MAX_LENGTH = 10_000_000;
const NOTHING: Expression = { text: '[]', binding: ATOM };
const EMPTY: Expression = { text: '()', binding: ATOM };
/** Stands for any expression past the limit. It matters only if it ends up in the result. */
const TOO_LONG: Expression = { text: '', binding: ATOM };

const expression = (text: string, binding: number, ...operands: Expression[]): Expression =>
  text.length > MAX_LENGTH || operands.includes(TOO_LONG) ? TOO_LONG : { text, binding };
const operand = ({ text, binding }: Expression, least: number): string =>
  binding < least ? `(${text})` : text;

const EXPRESSIONS: ClosedSemiring<Expression> = {
  zero: NOTHING,
  plus(a, b) {
    if (a === NOTHING || b === NOTHING) return a === NOTHING ? b : a;
    return expression(`${a.text} | ${b.text}`, UNION, a, b);
  },
  times(a, b) {
    if (a === EMPTY || b === EMPTY) return a === EMPTY ? b : a;
    return expression(`${operand(a, SEQUENCE)} ${operand(b, SEQUENCE)}`, SEQUENCE, a, b);
  },
  star: (a) => (a === NOTHING ? EMPTY : expression(`${operand(a, ATOM)}*`, ATOM, a)),
};

/**
 * Returns a regular expression that `fromRegex` reads as an equivalent machine. It is the all-pairs algorithm
 * itself, with expressions for weights. With no output table, the input's serves both sides.
 *
 * Requires at most 5,000 states, and throws a `LimitError` if the text would pass ten million characters.
 *
 * Cost: O(V³) steps. The text can be exponentially long, so minimize the machine first.
 *
 * See Mohri, Pereira and Riley, "A Rational Design for a Weighted Finite-State Transducer Library", section 2.
 *
 * @example
 * toRegex({ fst: linearAcceptor([1, 2]), inputSymbols: SymbolTable.of(['go', 'left']) }); // => 'go left'
 */
export function toRegex(labelled: LabelledFst<Fst>): string {
  const { inputSymbols, outputSymbols = inputSymbols } = labelled;
  const fst = trim(labelled.fst);
  const { semiring, numStates } = fst;
  if (fst.start === NO_STATE) return NOTHING.text;
  requireRoomForMatrix(fst);
  const spell = spellerFor([...(inputSymbols ?? []), ...(outputSymbols ?? [])].map(([symbol]) => symbol));
  const weighed = (weight: number): Expression =>
    weight === semiring.one ? EMPTY : expression(`<${shortestDigits(weight)}>`, ATOM);

  // One more row leads to the start, and the final weights make one more column.
  const rows = Array.from({ length: numStates + 1 }, () =>
    new Array<Expression>(numStates + 1).fill(NOTHING),
  );
  rows[numStates][fst.start] = EMPTY;
  for (let state = 0; state < numStates; state++) {
    if (fst.isFinal(state)) rows[state][numStates] = weighed(fst.final(state));
    for (const { input, output, weight, next } of arcsOf(fst, state)) {
      if (weight === semiring.zero) continue;
      const [read, written] = [nameOf(input, inputSymbols, spell), nameOf(output, outputSymbols, spell)];
      const labels =
        input === EPSILON && output === EPSILON
          ? EMPTY
          : expression(read === written ? read : `${read}:${written}`, ATOM);
      rows[state][next] = EXPRESSIONS.plus(rows[state][next], EXPRESSIONS.times(labels, weighed(weight)));
    }
  }
  closeInPlace(rows, numStates, EXPRESSIONS);
  const result = rows[numStates][numStates];
  if (result !== TOO_LONG) return result.text;
  throw new LimitError({
    cause: `the expression would be longer than ${grouped(MAX_LENGTH)} characters`,
    remedy: 'Minimize the machine first',
  });
}

function nameOf(label: number, table: SymbolTable | undefined, spell: (symbol: string) => string): string {
  const symbol =
    table?.symbol(label) ?? (label === EPSILON ? EPSILON_SYMBOL : table ? undefined : String(label));
  if (symbol === undefined)
    throw new InputError({ cause: `an arc has the label ${label}, which its symbol table lacks` });
  return table ? spell(symbol) : symbol;
}

/** The fewest digits that give the same 32-bit weight again. */
function shortestDigits(weight: number): number {
  for (let digits = 1; ; digits++) {
    const rounded = Number(weight.toPrecision(digits));
    if (Math.fround(rounded) === Math.fround(weight)) return rounded;
  }
}
