import { lowerBound } from '../../../../support/arrays.js';
import { EPSILON } from '../../../fst.js';
import type { PackedFst } from '../../../packed-fst.js';
import { ensureSorted } from '../../arc-sort.js';
import { certainOutputs } from '../../certain-outputs.js';
import { LabelStrings } from '../../label-strings.js';
import { invert } from '../../sides.js';
import { BLOCKED, type FilterFactory } from './filter.js';

// These two only block steps that lead nowhere. With inner ε-arcs, combine them with an ε-filter.

/**
 * A long string is sure of all its rest, which would take quadratic space. A judgement, with no measurement on
 * record: longer strings block dead ends sooner, and make each step dearer.
 */
const MAX_POTENTIAL_LENGTH = 4;

/**
 * Returns a filter that blocks a step if what the left side is then sure to write differs from what the right is
 * sure to read.
 *
 * Requires an ε-filter beside it, by `combineFilters`, if the left side writes ε or the right reads it.
 *
 * Cost: O(1) a step, after O(E) to find those strings.
 *
 * See Allauzen, Riley and Schalkwyk, "A Filter-based Algorithm for Efficient Composition of Finite-State
 * Transducers", section 2.4.1.
 *
 * @example
 * const [left, right] = [linearAcceptor([1, 2]), linearAcceptor([1, 3])];
 * materialize(compose(left, right)).numStates; // => 2
 * materialize(compose(left, right, { filter: stringPotentialFilter })).numStates; // => 1
 */
export const stringPotentialFilter: FilterFactory = (leftFst, rightFst) => {
  const strings = new LabelStrings();
  const [toWrite, toRead] = [leftFst, invert(rightFst)].map((fst) =>
    certainOutputs(fst, strings, MAX_POTENTIAL_LENGTH),
  );
  return {
    step(left, right) {
      const written = toWrite[left.next];
      const read = toRead[right.next];
      for (let at = Math.min(strings.length(written), strings.length(read)) - 1; at >= 0; at--) {
        if (strings.at(written, at) !== strings.at(read, at)) return BLOCKED;
      }
      return 0;
    },
  };
};

/**
 * Returns a filter that blocks a step after which no two arcs match, unless an ε-arc or the end could come next.
 *
 * Requires an ε-filter beside it, by `combineFilters`, if the left side writes ε or the right reads it.
 *
 * Cost: for each step, a search for each arc of the smaller state.
 *
 * See Allauzen, Riley and Schalkwyk, "A Filter-based Algorithm for Efficient Composition of Finite-State
 * Transducers", section 2.4.2.
 *
 * @example
 * const [left, right] = [linearAcceptor([1, 2]), linearAcceptor([1, 3])];
 * materialize(compose(left, right)).numStates; // => 2
 * materialize(compose(left, right, { filter: transitionLookAheadFilter })).numStates; // => 1
 */
export const transitionLookAheadFilter: FilterFactory = (leftFst, rightFst) => {
  const [writer, reader] = [ensureSorted(invert(leftFst), 'input'), ensureSorted(rightFst, 'input')];
  const beginsWithEpsilon = (fst: PackedFst, state: number): boolean =>
    fst.outDegree(state) > 0 && fst.input[fst.firstArc[state]] === EPSILON;
  return {
    step({ next: left }, { next: right }) {
      if (
        (writer.isFinal(left) && reader.isFinal(right)) ||
        beginsWithEpsilon(writer, left) ||
        beginsWithEpsilon(reader, right)
      )
        return 0;
      const isLeftSmaller = writer.outDegree(left) < reader.outDegree(right);
      return (
        isLeftSmaller
          ? shareInput(writer, left, reader, right)
          : shareInput(reader, right, writer, left)
      )
        ? 0
        : BLOCKED;
    },
  };
};

function shareInput(small: PackedFst, smallState: number, large: PackedFst, largeState: number): boolean {
  const end = large.firstArc[largeState + 1];
  for (let arc = small.firstArc[smallState]; arc < small.firstArc[smallState + 1]; arc++) {
    const match = lowerBound(large.input, large.firstArc[largeState], end, small.input[arc]);
    if (match < end && large.input[match] === small.input[arc]) return true;
  }
  return false;
}
