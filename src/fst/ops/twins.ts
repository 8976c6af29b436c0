import { lowerBound } from '../../support/arrays.js';
import { explore } from '../explore.js';
import { type Fst, NO_STATE } from '../fst.js';
import type { PackedFst } from '../packed-fst.js';
import { DEFAULT_DELTA, isNear } from '../quantizer.js';
import { ensureSorted } from './arc-sort.js';
import { LabelStrings } from './label-strings.js';
import { stronglyConnected } from './strongly-connected.js';
import { trim } from './trim.js';

/**
 * Returns whether any two states that one input reaches, and that each have a cycle on one input, gain the same
 * weight and keep the same delay between their outputs on it. ε counts as a label, and two cycles of one state on
 * one input count as a failure.
 *
 * Requires an unambiguous functional machine, if the answer is to say just when `determinize` ends.
 *
 * Cost: O(E²) for the weights. The delays that pairs of states can have are all listed, and can be exponentially
 * many.
 *
 * See Mohri, "Statistical Natural Language Processing", under "Determinization".
 *
 * @example
 * hasTwinsProperty(closure(linearAcceptor([1, 2]))); // => true
 */
export function hasTwinsProperty(original: Fst, delta: number = DEFAULT_DELTA): boolean {
  const fst = ensureSorted(trim(original), 'input');
  if (fst.start === NO_STATE) return true;
  const pairs = pairUp(fst);
  return cyclesWeighOne(pairs, delta) && cyclesKeepDelay(pairs);
}

/** Two copies of `fst` reading one input. An arc has their two outputs as its labels, and the ratio of their weights. */
function pairUp(fst: PackedFst): PackedFst {
  const { semiring, firstArc, input, output, weight, next } = fst;
  return explore({
    semiring,
    start: { base: fst.start, tag: fst.start },
    sizeHint: 2 * fst.numArcs,
    basesHint: fst.numStates,
    final: () => semiring.zero,
    expand(one, other, into) {
      const end = firstArc[other + 1];
      for (let a = firstArc[one]; a < firstArc[one + 1]; a++) {
        const first = lowerBound(input, firstArc[other], end, input[a]);
        for (let b = first; b < end && input[b] === input[a]; b++)
          into.add(output[a], output[b], semiring.divide(weight[a], weight[b]), next[a], next[b]);
      }
    },
  });
}

/**
 * Every cycle weighs one just if, within each strongly connected component, all paths between two states weigh the
 * same.
 */
function cyclesWeighOne(pairs: PackedFst, delta: number): boolean {
  const { semiring, firstArc, weight, next } = pairs;
  const { componentOf } = stronglyConnected(pairs);
  const potential = new Float64Array(pairs.numStates).fill(Number.NaN);
  for (let root = 0; root < pairs.numStates; root++) {
    if (!Number.isNaN(potential[root])) continue;
    potential[root] = semiring.one;
    for (const queue = [root]; queue.length > 0; ) {
      const state = queue.pop() as number;
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
        if (componentOf[next[arc]] !== componentOf[state]) continue;
        const there = semiring.times(potential[state], weight[arc]);
        if (Number.isNaN(potential[next[arc]])) potential[queue[queue.push(next[arc]) - 1]] = there;
        else if (!isNear(semiring, there, potential[next[arc]], delta)) return false;
      }
    }
  }
  return true;
}

/**
 * Walks depth first over pairs of states, and fails if a cycle returns to a pair with a different delay between
 * outputs.
 */
function cyclesKeepDelay({ firstArc, input, output, next, start }: PackedFst): boolean {
  const strings = new LabelStrings();
  const delayOnPath = new Map<number, string>();
  const visited = new Set<string>();
  const path: { state: number; one: number; other: number; arc: number }[] = [];
  const enter = (state: number, ahead: number, otherAhead: number): boolean => {
    const common = strings.length(strings.commonPrefix(ahead, otherAhead));
    const [one, other] = [ahead, otherAhead].map((string) =>
      strings.slice(string, common, strings.length(string)),
    );
    const key = `${state} ${one} ${other}`;
    if (delayOnPath.has(state)) return delayOnPath.get(state) === key;
    if (visited.has(key)) return true;
    visited.add(key);
    delayOnPath.set(state, key);
    path.push({ state, one, other, arc: firstArc[state] });
    return true;
  };
  for (enter(start, 0, 0); path.length > 0; ) {
    const top = path[path.length - 1];
    const arc = top.arc++;
    if (arc === firstArc[top.state + 1]) delayOnPath.delete((path.pop() as typeof top).state);
    else if (!enter(next[arc], strings.concat(top.one, input[arc]), strings.concat(top.other, output[arc])))
      return false;
  }
  return true;
}
