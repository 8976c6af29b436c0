import { NO_STATE } from '../../fst/fst.js';
import type { LabelledFst } from '../../fst/labelled-fst.js';

/** The lines of the AT&T text form, as `fstprint` writes them. Labels are named where there is a table. */
export function* attLines({ fst, inputSymbols, outputSymbols }: LabelledFst): Generator<string> {
  const { semiring, firstArc, input, output, weight, next, start } = fst;
  if (start === NO_STATE) return;
  const weighted = (text: string, value: number): string =>
    value === semiring.one ? text : `${text}\t${formatWeight(value)}`;
  // The first line names the start state.
  for (let i = -1; i < fst.numStates; i++) {
    if (i === start) continue;
    const state = i < 0 ? start : i;
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      const read = inputSymbols?.describe(input[arc]) ?? input[arc];
      const written = outputSymbols?.describe(output[arc]) ?? output[arc];
      yield weighted(`${state}\t${next[arc]}\t${read}\t${written}`, weight[arc]);
    }
    if (fst.isFinal(state) || fst.outDegree(state) === 0) yield weighted(String(state), fst.final(state));
  }
}

/** Few digits that still read back as the same 32-bit float. */
export function formatWeight(weight: number): string {
  const short = Number(weight.toPrecision(6));
  return String(Math.fround(short) === weight ? short : Number(weight.toPrecision(9)));
}
