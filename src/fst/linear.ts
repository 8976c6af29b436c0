import type { PackedFst } from './packed-fst.js';
import { FstPacker } from './packer.js';
import { type Semiring, TROPICAL } from './semiring.js';

/**
 * Returns the acceptor of one string. State `i` comes after `i` labels.
 *
 * Requires labels that are integers from 0 up, where 0 is ε.
 *
 * Cost: O(N) for N labels.
 *
 * @example
 * linearAcceptor([4, 5]).numStates; // => 3
 */
export function linearAcceptor(labels: readonly number[], semiring: Semiring = TROPICAL): PackedFst {
  const packer = new FstPacker(semiring, labels.length + 1);
  for (const [state, label] of labels.entries()) {
    packer.addArc(label, label, semiring.one, state + 1);
    packer.endState(semiring.zero);
  }
  packer.endState(semiring.one);
  return packer.finish(0);
}
