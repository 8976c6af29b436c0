import { NO_STATE } from '../../fst/fst.js';
import type { LabelledFst } from '../../fst/labelled-fst.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/text.js';

export interface PrintOptions {
  /** Print one label, if the two are always the same. */
  acceptor?: boolean;
  showWeightOne?: boolean;
  stateName?(state: number): string;
  /** Applied to each symbol. */
  spell?(symbol: string): string;
}

/** The lines of the AT&T text form, as `fstprint` writes them. Labels are named where there is a table. */
export function* attLines(
  { fst, inputSymbols, outputSymbols }: LabelledFst,
  options: PrintOptions = {},
): Generator<string> {
  const { semiring, firstArc, input, output, weight, next, start } = fst;
  const { showWeightOne, stateName = String, spell = String } = options;
  if (start === NO_STATE) return;
  const hasOneLabel = options.acceptor && input.every((label, arc) => label === output[arc]);
  if (inputSymbols) requireNames(input, inputSymbols, 'input');
  if (outputSymbols && !hasOneLabel) requireNames(output, outputSymbols, 'output');
  const weighted = (text: string, value: number): string =>
    value === semiring.one && !showWeightOne ? text : `${text}\t${formatWeight(value)}`;
  // The first line names the start state.
  for (let i = -1; i < fst.numStates; i++) {
    if (i === start) continue;
    const state = i < 0 ? start : i;
    const from = spell(stateName(state));
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      const read = inputSymbols ? spell(inputSymbols.describe(input[arc])) : input[arc];
      const written = outputSymbols ? spell(outputSymbols.describe(output[arc])) : output[arc];
      yield weighted(
        `${from}\t${spell(stateName(next[arc]))}\t${read}${hasOneLabel ? '' : `\t${written}`}`,
        weight[arc],
      );
    }
    if (fst.isFinal(state) || fst.outDegree(state) === 0) yield weighted(from, fst.final(state));
  }
}

/** A bare number among symbols would read back as another label, or as none. */
function requireNames(labels: Int32Array, table: SymbolTable, side: string): void {
  const unnamed = labels.find((label) => table.symbol(label) === undefined);
  if (unnamed === undefined) return;
  throw new InputError({
    cause: `the ${side} label ${unnamed} is not in its symbol table${table.name && ` ${quote(table.name)}`}`,
    remedy: 'Give the table that the FST was made with, or print numbers with --numeric',
  });
}

/** Few digits that still read back as the same 32-bit float. */
export function formatWeight(weight: number): string {
  const short = Number(weight.toPrecision(6));
  return String(Math.fround(short) === weight ? short : Number(weight.toPrecision(9)));
}
