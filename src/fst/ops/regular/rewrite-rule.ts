import { InputError } from '../../../support/errors.js';
import { quote } from '../../../support/text.js';
import { EPSILON } from '../../fst.js';
import type { PackedFst } from '../../packed-fst.js';
import { BOOLEAN, type Semiring, TROPICAL } from '../../semiring.js';
import type { SymbolTable } from '../../symbol-table.js';
import { isAcceptor } from '../properties.js';
import { fromRegex } from './from-regex.js';
import { compileRule, DIRECTIONS, type Direction } from './rewrite.js';
import { tokensOf } from './tokens.js';

/** The rule `from → to / left _ right`, each field an expression for `fromRegex`. A field left out is empty. */
export interface RewriteRule {
  from?: string;
  /** The only field that may have weights. */
  to?: string;
  /** In the two contexts, `#` is the edge of the string. */
  left?: string;
  right?: string;
}

/** How a rewrite rule applies. */
export interface RewriteOptions {
  /** By default left to right. */
  direction?: Direction;
  /** Whether each match may also stay as it is. Weights, where given, are those of the two choices. */
  optional?: boolean | { rewriting: number; keeping: number };
  /** By default the tropical one. */
  semiring?: Semiring;
}

const EDGE = '#';

const FIELD_NAMES = {
  from: 'what a rule replaces',
  to: 'what a rule writes',
  left: "a rule's left context",
  right: "a rule's right context",
};

/**
 * Returns the transducer that applies a rewrite rule to any string of `symbols`. Matches do not overlap: the first
 * that the direction meets is taken. Where several begin at one place, each gives an output. Compose the
 * transducers of several rules to apply them in turn.
 *
 * Requires expressions that are acceptors, and a table without the symbol `#`.
 *
 * Cost: a determinization of each context and of `from`, and four compositions.
 *
 * See Mohri and Sproat, "An Efficient Compiler for Weighted Rewrite Rules" (1996).
 *
 * @example
 * const symbols = SymbolTable.of(['a', 't', 'd']);
 * const voicing = rewriteRule({ from: 't', to: 'd <0.5>', left: 'a', right: 'a #' }, symbols);
 * bestPaths(compose(linearAcceptor([1, 2, 1]), voicing)); // => [{ input: [1, 2, 1], output: [1, 3, 1], weight: 0.5 }]
 */
export function rewriteRule(
  rule: RewriteRule,
  symbols: SymbolTable,
  options: RewriteOptions = {},
): PackedFst {
  const { direction = 'left-to-right', optional = false, semiring = TROPICAL } = options;
  if (!DIRECTIONS.includes(direction))
    throw new InputError({
      cause: `a direction is ${DIRECTIONS.join(', ')}, and not ${quote(String(direction))}`,
    });
  if (symbols.label(EDGE) !== undefined)
    throw new InputError({
      cause: `${quote(EDGE)} is the edge of a string in a rule, so it cannot be a symbol too`,
    });
  const alphabet = [...new Set([...symbols].map(([, label]) => label))].filter((label) => label !== EPSILON);
  const inputSymbols = symbols.copy();
  const edge = inputSymbols.add(EDGE, Math.max(symbols.nextLabel, 1));

  const compiled = (name: keyof RewriteRule): PackedFst => {
    const text = rule[name] ?? '';
    const refuse = (what: string): never => {
      throw new InputError({ cause: `${FIELD_NAMES[name]}, ${quote(text)}, cannot have ${what}` });
    };
    const tokens = tokensOf(text, (symbol) => inputSymbols.label(symbol) !== undefined);
    if (name !== 'to' && tokens.some(({ kind }) => kind === 'weight')) refuse('a weight');
    const fst = fromRegex(text, { inputSymbols, alphabet, semiring: name === 'to' ? semiring : BOOLEAN });
    if (!isAcceptor(fst)) refuse('a pair of symbols');
    if ((name === 'from' || name === 'to') && fst.input.includes(edge)) refuse(`the edge ${quote(EDGE)}`);
    return fst;
  };
  const weights =
    typeof optional === 'object'
      ? optional
      : { rewriting: semiring.one, keeping: optional ? semiring.one : semiring.zero };
  return compileRule(
    { from: compiled('from'), to: compiled('to'), left: compiled('left'), right: compiled('right') },
    { alphabet, edge, direction, ...weights },
  );
}
