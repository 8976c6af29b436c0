import { IntList } from '../../support/arrays.js';
import { EPSILON, type Fst, NO_STATE } from '../fst.js';
import type { PackedFst } from '../packed-fst.js';
import { FstPacker } from '../packer.js';
import { coaccessibleStates } from './reachability.js';
import { keepStatesInPlace } from './renumber.js';

/**
 * A stored machine cut down to the paths that write only `labels`. A path that cannot reach a final state is kept up to
 * its last label. No other state of `fst` is read, so this suits a machine that is paged in.
 *
 * Composing a graph with a sentence searches the tree of all words once for each word of the sentence. This searches
 * it once, and leaves next to nothing of it to compose with. The cost is linear in the states searched.
 */
export function writingOnly(fst: Fst, labels: ReadonlySet<number>): PackedFst {
  const reached = reachedWriting(fst, labels);
  const { one } = fst.semiring;
  const finalWeight = reached.finalWeight.slice();
  for (let arc = 0; arc < reached.numArcs; arc++)
    if (reached.output[arc] !== EPSILON) finalWeight[reached.next[arc]] = one;
  return keepStatesInPlace(reached, coaccessibleStates(reached.with({ finalWeight })));
}

function reachedWriting(fst: Fst, labels: ReadonlySet<number>): PackedFst {
  const packer = new FstPacker(fst.semiring, fst.numStates, fst.sizeHint);
  if (fst.start === NO_STATE) return packer.finish(NO_STATE);
  /** One more than each state's new number, so that memory is touched only for the states that are reached. */
  const rank = new Int32Array(fst.numStates);
  const found = new IntList();
  const numberOf = (state: number): number => {
    if (rank[state] === 0) {
      found.push(state);
      rank[state] = found.length;
    }
    return rank[state] - 1;
  };
  numberOf(fst.start);
  for (let at = 0; at < found.length; at++) {
    const { input, output, weight, next, begin, end } = fst.arcs(found.values[at]);
    for (let arc = begin; arc < end; arc++)
      if (output[arc] === EPSILON || labels.has(output[arc]))
        packer.addArc(input[arc], output[arc], weight[arc], numberOf(next[arc]));
    packer.endState(fst.final(found.values[at]));
  }
  return packer.finish(0);
}
