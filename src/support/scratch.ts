// V8 checks a typed array's type, length and address again in every turn of a loop, unless it can treat the array as a
// constant. A loop that copies four columns takes 12 ns a turn in the one case, and 3 ns in the other. An array is a
// constant to a function if:
//
// - it is a module's constant, or the function is a closure over it that has been made only once on this thread,
// - any fields on the way to it have never been assigned again, in any object of their class,
// - and the function is called many times. One that V8 has to compile in mid-loop has no constants.
//
// So the hottest loops work in scratch space that is made once, with room enough, and go a slice at a time. Where
// one of these conditions fails they are only slower.
import { IntList } from './arrays.js';

/** More than a batch of any reference model needs. Room that is never written to takes no memory. */
export const SCRATCH_LENGTH = 1 << 18;

/**
 * A list that is not expected to grow. V8 records for each class whether a field was ever reassigned, so once any
 * `IntList` has grown, the `values` of no plain `IntList` is a constant. This subclass has a record of its own.
 */
export class ScratchList extends IntList {
  constructor(capacity = SCRATCH_LENGTH) {
    super(capacity);
  }
}

/** Short enough that a loop is called again before V8 would compile it in the middle. */
export const SLICE = 512;

/** The same loop, run a slice at a time. */
export function inSlices(loop: (begin: number, end: number) => void): (begin: number, end: number) => void {
  return (begin, end) => {
    for (let at = begin; at < end; at += SLICE) loop(at, Math.min(at + SLICE, end));
  };
}
