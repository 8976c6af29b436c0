import { EPSILON, NO_ARC } from '../../../fst.js';
import { findArc, type PackedFst } from '../../../packed-fst.js';
import { ensureSorted } from '../../arc-sort.js';
import { certainOutputs } from '../../certain-outputs.js';
import { LabelStrings } from '../../label-strings.js';
import { invert } from '../../sides.js';
import { BLOCKED, type FilterFactory } from './filter.js';

// Both filters here only block steps that lead nowhere. With inner ε-arcs, combine them with an ε-filter.

/** Longer potentials block dead ends sooner, but slow each step. With no limit, one long path takes quadratic space. */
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
      if (isLeftSmaller) return shareInput(writer, left, reader, right) ? 0 : BLOCKED;
      return shareInput(reader, right, writer, left) ? 0 : BLOCKED;
    },
  };
};

function shareInput(small: PackedFst, smallState: number, large: PackedFst, largeState: number): boolean {
  for (let arc = small.firstArc[smallState]; arc < small.firstArc[smallState + 1]; arc++)
    if (findArc(large, largeState, small.input[arc]) !== NO_ARC) return true;
  return false;
}
