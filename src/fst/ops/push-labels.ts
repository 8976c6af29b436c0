import { FstBuilder } from '../builder.js';
import { EPSILON, NO_STATE } from '../fst.js';
import type { PackedFst } from '../packed-fst.js';
import { certainOutputs } from './certain-outputs.js';
import { EMPTY_STRING, LabelStrings } from './label-strings.js';
import { reverse } from './rational/reverse.js';

export interface PushLabelsOptions {
  /** Write each label as late as possible instead, which adds some ε-arcs. */
  toFinal?: boolean;
  /** Drop what every output begins with, or with `toFinal` ends with. */
  removeCommon?: boolean;
}

/**
 * Pushes output labels towards the start, so that each is written as soon as it is certain. An arc that
 * gets several is followed by a chain of ε-input arcs. `fst` must be trim. O(E L²) for the longest certain
 * string L.
 */
export function pushLabels(fst: PackedFst, { toFinal, removeCommon }: PushLabelsOptions = {}): PackedFst {
  if (fst.start === NO_STATE) return fst;
  if (toFinal) return reverse(pushLabels(reverse(fst), { removeCommon }));
  const strings = new LabelStrings();
  const certain = certainOutputs(fst, strings);
  // The start's own arcs can write what all outputs begin with, unless a cycle would take them again.
  if (!removeCommon && !fst.next.includes(fst.start)) certain[fst.start] = EMPTY_STRING;
  if (certain.every((string) => string === EMPTY_STRING)) return fst;

  const builder = new FstBuilder(fst.semiring, Math.max(fst.numArcs, fst.numStates));
  const chainTo = (end: number, string: number, from: number): number => {
    let to = end;
    for (let position = strings.length(string) - 1; position >= from; position--) {
      const link = builder.addState();
      builder.addArc(link, EPSILON, strings.at(string, position), fst.semiring.one, to);
      to = link;
    }
    return to;
  };
  for (let state = 0; state < fst.numStates; state++) builder.setFinal(builder.addState(), fst.final(state));
  builder.start = removeCommon ? fst.start : chainTo(fst.start, certain[fst.start], 0);
  for (let state = 0; state < fst.numStates; state++) {
    for (let arc = fst.firstArc[state]; arc < fst.firstArc[state + 1]; arc++) {
      const ahead = strings.concat(fst.output[arc], certain[fst.next[arc]]);
      const due = strings.slice(ahead, strings.length(certain[state]), strings.length(ahead));
      const to = chainTo(fst.next[arc], due, 1);
      builder.addArc(state, fst.input[arc], strings.first(due), fst.weight[arc], to);
    }
  }
  return builder.build();
}
