import { lowerBound } from '../../../support/arrays.js';
import { EPSILON, NO_STATE } from '../../fst.js';
import type { PackedFst } from '../../packed-fst.js';

/**
 * Calls `visit` with the output and the weight of each path that reads `labels`. The output array is reused afterwards.
 * For short strings this is many times faster than composing. The machine must be sorted by input, and have no
 * cycle that reads nothing. The cost is that of all the paths that read a prefix.
 */
export function transduce(
  fst: PackedFst,
  labels: readonly number[],
  visit: (output: readonly number[], weight: number) => void,
): void {
  const { semiring, firstArc, input, output, weight, next } = fst;
  const written: number[] = [];
  const follow = (state: number, label: number, numRead: number, sofar: number): void => {
    const end = firstArc[state + 1];
    for (let arc = lowerBound(input, firstArc[state], end, label); arc < end && input[arc] === label; arc++) {
      if (output[arc] !== EPSILON) written.push(output[arc]);
      goOn(next[arc], numRead, semiring.times(sofar, weight[arc]));
      if (output[arc] !== EPSILON) written.pop();
    }
  };
  const goOn = (state: number, numRead: number, sofar: number): void => {
    if (numRead < labels.length) follow(state, labels[numRead], numRead + 1, sofar);
    else if (fst.isFinal(state)) visit(written, semiring.times(sofar, fst.final(state)));
    follow(state, EPSILON, numRead, sofar);
  };
  if (fst.start !== NO_STATE) goOn(fst.start, 0, semiring.one);
}
