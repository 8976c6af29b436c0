import { FstBuilder } from '../../fst/builder.js';
import { NO_STATE } from '../../fst/fst.js';
import type { LabelledFst, PackedFst } from '../../fst/packed-fst.js';
import type { Semiring } from '../../fst/semiring.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { InputError, LimitError } from '../../support/errors.js';
import { PairMap } from '../../support/pair-map.js';
import { grouped, quote } from '../../support/text.js';
import type { InputFile } from '../input-file.js';
import { type Line, MAX_INDEX } from '../line.js';
import { forEachLine } from '../lines.js';

type Labels = Pick<SymbolTable, 'label'>;

interface TextOptions {
  semiring: Semiring;
  /** Each arc has one label. */
  acceptor?: boolean;
  /** Where there is no table, labels and states are numbers. */
  inputSymbols?: Labels;
  outputSymbols?: Labels;
  stateSymbols?: SymbolTable;
  /** Keep the file's own state numbers. Otherwise states are numbered as they appear. */
  keepStateNumbers?: boolean;
}

interface PrintOptions {
  /** Print one label, if the two are always the same. */
  acceptor?: boolean;
  showWeightOne?: boolean;
  stateName?(state: number): string;
  /** Applied to each symbol. */
  spell?(symbol: string): string;
}

/** Keeping a state's number allocates every state below it, so a number far past the lines read is refused. */
const MAX_UNMENTIONED_STATES = 2 ** 26;
const POINT = 0x2e;
const AS_ACCEPTOR = 'If each arc has one label, read it as an acceptor';

/** Reads the AT&T text form: a line for each arc and for each final state. The first line's state is the start. */
export async function readAtt(file: InputFile, options: TextOptions): Promise<PackedFst> {
  const { semiring, acceptor, inputSymbols, outputSymbols, stateSymbols, keepStateNumbers } = options;
  const { diagnostics } = file;
  const builder = new FstBuilder(semiring);
  const numbers = new PairMap();
  const arcFields = acceptor ? 3 : 4;

  const numberAt = (line: Line, field: number, table: Labels | undefined, what: string): number => {
    const number = table ? (table.label(line.text(field)) ?? -1) : line.index(field);
    if (number >= 0) return number;
    const fault = table
      ? 'not in its symbol table'
      : Number.isNaN(line.value(field))
        ? 'not a number, and no symbol table is given'
        : `not a whole number from 0 to ${grouped(MAX_INDEX)}`;
    diagnostics.error(line.number, `the ${what} ${quote(line.text(field))} is ${fault}`);
    return 0;
  };
  const stateAt = (line: Line, field: number): number => {
    const number = numberAt(line, field, stateSymbols, 'state');
    const state = keepStateNumbers ? number : numbers.intern(number, 0);
    if (state > MAX_UNMENTIONED_STATES + line.number) {
      const cause = `the state ${grouped(state)} is too far past the others to keep its number`;
      throw new LimitError({ file: file.path, line: line.number, cause });
    }
    while (builder.numStates <= state) builder.addState();
    return state;
  };
  const weightAt = (line: Line, field: number): number => {
    const weight = field < line.numFields ? Math.fround(line.value(field)) : semiring.one;
    if (!(weight > -Infinity))
      diagnostics.error(line.number, `the weight ${quote(line.text(field))} is not a usable number`);
    return weight;
  };

  await forEachLine(file, (line) => {
    if (line.looksLikeComment() && stateSymbols?.label(line.text(0)) === undefined) return;
    if (line.numFields > 2 && line.numFields !== arcFields && line.numFields !== arcFields + 1) {
      const remedy = line.numFields === 3 ? AS_ACCEPTOR : undefined;
      const cause = `expected two states, ${acceptor ? 'a label' : 'two labels'} and perhaps a weight, not ${quote(line.toString())}`;
      diagnostics.error(line.number, cause, remedy);
      return;
    }
    if (!acceptor && !outputSymbols && line.numFields === 4 && isWrittenAsReal(line, 3)) {
      const cause = `${quote(line.text(3))} is a weight, where an output label is needed`;
      diagnostics.error(line.number, cause, AS_ACCEPTOR);
      return;
    }
    const from = stateAt(line, 0);
    if (builder.start === NO_STATE) builder.start = from;
    if (line.numFields <= 2) {
      builder.setFinal(from, weightAt(line, 1));
      return;
    }
    const input = numberAt(line, 2, inputSymbols, 'label');
    const output = acceptor ? input : numberAt(line, 3, outputSymbols, 'label');
    builder.addArc(from, input, output, weightAt(line, arcFields), stateAt(line, 1));
  });
  return builder.build();
}

/** An acceptor's weight of "2.0" must not pass for the label 2. */
function isWrittenAsReal(line: Line, field: number): boolean {
  for (let at = line.begin[field]; at < line.end[field]; at++) {
    if (line.bytes[at] === POINT) return !Number.isNaN(line.value(field));
  }
  return false;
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
      const labels = hasOneLabel ? read : `${read}\t${written}`;
      yield weighted(`${from}\t${spell(stateName(next[arc]))}\t${labels}`, weight[arc]);
    }
    if (fst.isFinal(state) || fst.outDegree(state) === 0) yield weighted(from, fst.final(state));
  }
}

/** Checks that every label has a symbol, since a bare number would read back as another label, or as none. */
function requireNames(labels: Int32Array, table: SymbolTable, side: string): void {
  const unnamed = labels.find((label) => table.symbol(label) === undefined);
  if (unnamed === undefined) return;
  throw new InputError({
    cause: `the ${side} label ${unnamed} is not in its symbol table${table.name && ` ${quote(table.name)}`}`,
    remedy: 'Give the table that the FST was made with, or print numbers with --numeric',
  });
}

/** The weight in six significant digits if those read back as the same 32-bit float, and otherwise in nine. */
export function formatWeight(weight: number): string {
  const short = Number(weight.toPrecision(6));
  return String(Math.fround(short) === weight ? short : Number(weight.toPrecision(9)));
}
