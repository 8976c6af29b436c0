import { InputError } from '../../../support/errors.js';
import { arcsOf } from '../../arc.js';
import { construct } from '../../construct.js';
import { EPSILON, type Fst, NO_STATE } from '../../fst.js';
import type { PackedFst } from '../../packed-fst.js';
import type { Side } from '../arc-sort.js';
import { EMPTY_STRING, LabelStrings } from '../label-strings.js';
import { coaccessibleStates } from '../reachability.js';
import { removeEpsilons } from '../remove-epsilons.js';
import { invert } from '../sides.js';
import { trim } from '../trim.js';
import { canOutputRunAhead } from './bounded-delay.js';

/** A state of the source, the output that waits for an arc to carry it, and 1 once the input has ended. */
type Delayed = [state: number, unwritten: number, hasEnded: number];

/**
 * Returns an equivalent trim machine in which no arc has ε on both sides, and a path's arcs with ε on `side` all
 * come after its others. An output that an ε-arc would write waits for the next arc that reads, or for the end.
 *
 * Requires that no cycle with more to read after it writes more than it reads, or the reverse for the output side.
 * It throws an `InputError` otherwise.
 *
 * Cost: a state for each state and string that can be waiting there, and then `removeEpsilons`.
 *
 * See Mohri, "Generic ε-Removal and Input ε-Normalization Algorithms for Weighted Transducers" (2002).
 *
 * @example
 * const symbols = SymbolTable.of(['a', 'x', 'y']);
 * const early = fromRegex('<eps>:x a:y', { inputSymbols: symbols });
 * toRegex({ fst: normalizeEpsilons(early), inputSymbols: symbols }); // => 'a:x <eps>:y'
 */
export function normalizeEpsilons(fst: Fst, side: Side = 'input'): PackedFst {
  const turn = side === 'input' ? trim : invert;
  const source = trim(turn(fst));
  const reading = beforeLastInput(source);
  if (canOutputRunAhead(trim(reading))) {
    const excess = side === 'input' ? 'writes more labels than it reads' : 'reads more labels than it writes';
    throw new InputError({ cause: `the machine cannot be ε-normalized: a cycle ${excess}` });
  }
  return turn(removeEpsilons(delayOutputs(source, coaccessibleStates(reading))));
}

/** A copy whose final states are the states with an arc that reads a label. */
function beforeLastInput(fst: PackedFst): PackedFst {
  const { one, zero } = fst.semiring;
  const reads = (state: number): boolean => arcsOf(fst, state).some(({ input }) => input !== EPSILON);
  return fst.with({ finalWeight: fst.finalWeight.map((_, state) => (reads(state) ? one : zero)) });
}

function delayOutputs(fst: PackedFst, canRead: Uint8Array): PackedFst {
  const { one, zero } = fst.semiring;
  const strings = new LabelStrings();
  return construct<Delayed>({
    semiring: fst.semiring,
    start: fst.start === NO_STATE ? undefined : [fst.start, EMPTY_STRING, 0],
    nameOf: (delayed) => delayed,
    // A path may declare its input ended anywhere after its last label. To count it once, it does so at the latest
    // point: where it stops, or steps to a state from which nothing can be read.
    expand([state, unwritten, hasEnded], addArc) {
      if (hasEnded && unwritten !== EMPTY_STRING) {
        addArc(EPSILON, strings.first(unwritten), one, [state, strings.rest(unwritten), 1]);
        return zero;
      }
      if (state === NO_STATE) return one;
      for (const { input, output, weight, next } of arcsOf(fst, state)) {
        const written = strings.concat(unwritten, output);
        const ends = 1 - canRead[next];
        if (input === EPSILON && !ends) addArc(EPSILON, EPSILON, weight, [next, written, 0]);
        else addArc(input, strings.first(written), weight, [next, strings.rest(written), ends]);
      }
      if (unwritten === EMPTY_STRING) return fst.final(state);
      addArc(EPSILON, EPSILON, fst.final(state), [NO_STATE, unwritten, 1]);
      return zero;
    },
  });
}
