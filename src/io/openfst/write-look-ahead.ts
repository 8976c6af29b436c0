import type { PackedFst } from '../../fst/packed-fst.js';
import { IntList } from '../../support/arrays.js';
import { ADD_ON_MAGIC, int32, int64, LOOK_AHEAD_TYPE, OUTPUT_SORTED } from './layout.js';
import { encodeHeader, encodeOpenFst } from './write-binary.js';

/** For each state, the output labels that can come next, as sorted half-open intervals. */
interface Reachability {
  /** The label that stands for reaching a final state. */
  finalRank: number;
  numIntervals(state: number): number;
  bound(state: number, index: number): number;
}

const VERSION = 1;
/** A larger chunk needs fewer system calls, and a larger buffer. */
const CHUNK_WORDS = 1 << 18;
const [NO, YES] = [0, 1];

/** An `olabel_lookahead` file: a `const` one, sorted by output, wrapped with what OpenFst's matcher looks up. */
export function* encodeLookAhead(fst: PackedFst, reach: Reachability): Generator<Uint8Array> {
  yield encodeHeader({ fst }, LOOK_AHEAD_TYPE, OUTPUT_SORTED, VERSION);
  yield int32(ADD_ON_MAGIC);
  yield* encodeOpenFst({ fst }, 'const');
  const [hasData, forInput, forOutput, reachesInput, hasRelabelling] = [YES, NO, YES, NO, NO];
  yield Buffer.of(hasData, forInput, forOutput, reachesInput, hasRelabelling);
  yield Buffer.concat([int32(reach.finalRank), int64(fst.numStates)]);
  for (let state = 0; state < fst.numStates; ) {
    const words = new IntList(2 * CHUNK_WORDS);
    while (state < fst.numStates && words.length < CHUNK_WORDS) putIntervals(reach, state++, words);
    yield new Uint8Array(words.values.buffer, 0, 4 * words.length);
  }
}

/** Appends a state's entry: a 64-bit count of intervals, their bounds, and how many labels they hold. */
function putIntervals(reach: Reachability, state: number, words: IntList): void {
  const count = reach.numIntervals(state);
  let numLabels = 0;
  words.push(count);
  words.push(0);
  for (let index = 0; index < 2 * count; index++) {
    words.push(reach.bound(state, index));
    numLabels += (index % 2 === 0 ? -1 : 1) * reach.bound(state, index);
  }
  words.push(numLabels);
}
