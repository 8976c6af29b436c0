import { EPSILON } from '../../fst/fst.js';
import type { FstPacker } from '../../fst/packer.js';
import { lowerBound } from '../../support/arrays.js';
import type { ByteCursor } from '../bytes.js';
import { isIndex } from '../line.js';

// OpenFst's `ngram` type, after Sorensen and Allauzen, "Unary Data Structures for Language Models".
//
// It stores no destinations. The states form a tree, numbered breadth first, in which a child is its parent's history
// with one older word in front. So a state backs off to its parent, and an arc leads to the deepest state that the
// arc's word and then the state's own history, newest word first, spell from the root.

const ROOT = 0;

/** Reads what follows the header of an `ngram` file. Each state's back-off arc comes first, as OpenFst gives them. */
export async function readNgramBody(cursor: ByteCursor, packer: FstPacker): Promise<void> {
  await cursor.need(24);
  const [numStates, numWordArcs, numFinal] = [cursor.int64(), cursor.int64(), cursor.int64()];
  if (![numStates, numWordArcs, numFinal].every(isIndex))
    cursor.corrupt('its header has an impossible count');
  const words = async (count: number) => new Uint8Array(await cursor.read(4 * count)).buffer;
  const bits = async (count: number) => new Uint8Array(await words(2 * Math.ceil(count / 64)));

  // The tree begins with the bits 1 and 0, for a parent of the root, and the arcs with a 0.
  const firstChild = unaryOffsets(await bits(2 * numStates + 1), 2, numStates, ROOT + 1);
  const firstArc = unaryOffsets(await bits(numWordArcs + numStates + 1), 1, numStates, 0);
  const isFinal = await bits(numStates);
  const oldestWord = new Int32Array(await words(numStates + 1));
  const arcWord = new Int32Array(await words(numWordArcs));
  const backOffCost = new Float32Array(await words(numStates + 1));
  const finalCost = new Float32Array(await words(numFinal));
  const arcCost = new Float32Array(await words(numWordArcs + 1));

  const parent = new Int32Array(numStates);
  for (let state = 0; state < numStates; state++) {
    if (firstChild[state] <= state) cursor.corrupt('its histories do not form a tree');
    parent.fill(state, firstChild[state], firstChild[state + 1]);
  }
  if (firstChild[numStates] !== numStates || firstArc[numStates] !== numWordArcs)
    cursor.corrupt('its states and its header disagree');

  /** The history of the state at hand, oldest word first. */
  const history: number[] = [];
  const stateAfter = (word: number): number => {
    for (let state = ROOT, wanted = word, at = history.length; ; wanted = history[--at]) {
      const child = lowerBound(oldestWord, firstChild[state], firstChild[state + 1], wanted);
      if (child === firstChild[state + 1] || oldestWord[child] !== wanted) return state;
      if (at === 0) return child;
      state = child;
    }
  };
  for (let state = 0, numFinalSeen = 0; state < numStates; state++) {
    history.length = 0;
    for (let node = state; node !== ROOT; node = parent[node]) history.push(oldestWord[node]);
    if (state !== ROOT) packer.addArc(EPSILON, EPSILON, backOffCost[state], parent[state]);
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++)
      packer.addArc(arcWord[arc], arcWord[arc], arcCost[arc], stateAfter(arcWord[arc]));
    packer.endState(bitAt(isFinal, state) ? finalCost[numFinalSeen++] : Infinity);
  }
}

/** Sums `count` numbers from `base` on. Each is written as that many ones and a zero, starting at the bit `at`. */
function unaryOffsets(bits: Uint8Array, at: number, count: number, base: number): Int32Array {
  const offsets = new Int32Array(count + 1).fill(base);
  for (let bit = at, done = 0, total = base; done < count; bit++) {
    if (bitAt(bits, bit)) total++;
    else offsets[++done] = total;
  }
  return offsets;
}

function bitAt(bits: Uint8Array, at: number): number {
  return (bits[Math.floor(at / 8)] >> (at % 8)) & 1;
}
