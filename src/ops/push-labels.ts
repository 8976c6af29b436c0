import { FstBuilder } from '../fst/builder.js';
import { EPSILON, NO_STATE } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { IntList } from '../support/arrays.js';
import { withFreshStart } from './fresh-start.js';
import { EMPTY_STRING, LabelStrings } from './label-strings.js';
import { incomingArcs } from './reachability.js';

/**
 * Pushes output labels towards the start, so that each is written as soon as it is certain. An arc that
 * gets several is followed by a chain of ε-input arcs. `fst` must be trim. O(E L²) for the longest certain
 * string L.
 */
export function pushLabels(original: PackedFst): PackedFst {
  if (original.start === NO_STATE) return original;
  const strings = new LabelStrings();
  let fst = original;
  let certain = certainOutputs(fst, strings);
  if (certain[fst.start] !== EMPTY_STRING) {
    fst = withFreshStart(fst);
    certain = certainOutputs(fst, strings);
    certain[fst.start] = EMPTY_STRING;
  }

  const builder = new FstBuilder(fst.semiring);
  builder.start = fst.start;
  for (let state = 0; state < fst.numStates; state++) builder.setFinal(builder.addState(), fst.final(state));
  for (let state = 0; state < fst.numStates; state++) {
    for (let arc = fst.firstArc[state]; arc < fst.firstArc[state + 1]; arc++) {
      const ahead = strings.concat(fst.output[arc], certain[fst.next[arc]]);
      const due = strings.slice(ahead, strings.length(certain[state]), strings.length(ahead));
      let to = fst.next[arc];
      for (let position = strings.length(due) - 1; position > 0; position--) {
        const link = builder.addState();
        builder.addArc(link, EPSILON, strings.at(due, position), fst.semiring.one, to);
        to = link;
      }
      builder.addArc(state, fst.input[arc], strings.first(due), fst.weight[arc], to);
    }
  }
  return builder.build();
}

/** For each state, the longest common prefix of the outputs of all paths from it to a final state. */
function certainOutputs(fst: PackedFst, strings: LabelStrings): Int32Array {
  const { first, source, arc } = incomingArcs(fst);
  const certain = new Int32Array(fst.numStates);
  const isKnown = new Uint8Array(fst.numStates);
  const changed = new IntList();
  for (let state = 0; state < fst.numStates; state++) {
    if (!fst.isFinal(state)) continue;
    isKnown[state] = 1;
    changed.push(state);
  }
  for (let i = 0; i < changed.length; i++) {
    const state = changed.values[i];
    for (let at = first[state]; at < first[state + 1]; at++) {
      const from = source[at];
      const offered = strings.concat(fst.output[arc[at]], certain[state]);
      const common = isKnown[from] ? strings.commonPrefix(certain[from], offered) : offered;
      if (isKnown[from] && common === certain[from]) continue;
      isKnown[from] = 1;
      certain[from] = common;
      changed.push(from);
    }
  }
  return certain;
}
