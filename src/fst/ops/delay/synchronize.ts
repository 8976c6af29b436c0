import { InputError } from '../../../support/errors.js';
import { arcsOf } from '../../arc.js';
import { construct } from '../../construct.js';
import { EPSILON, type Fst, NO_STATE } from '../../fst.js';
import type { PackedFst } from '../../packed-fst.js';
import { EMPTY_STRING, LabelStrings } from '../label-strings.js';
import { invert } from '../sides.js';
import { trim } from '../trim.js';
import { canOutputRunAhead } from './bounded-delay.js';

/** A state of the source, or `NO_STATE` past its end, and the labels of each side that wait for a partner. */
type Delayed = [state: number, unread: number, unwritten: number];

/**
 * Returns an equivalent machine whose paths read and write in step: every arc has a label on both sides or on
 * neither, until one side has ended.
 *
 * Requires that every cycle reads as many labels as it writes, and throws an `InputError` otherwise.
 *
 * Cost: a state for each state and string that can be waiting there, which is exponential in the delay at worst.
 *
 * See Mohri, "Edit-Distance of Weighted Automata: General Definitions and Algorithms" (2003).
 *
 * @example
 * const symbols = SymbolTable.of(['a', 'x']);
 * const late = fromRegex('a:<eps> <eps>:x', { inputSymbols: symbols });
 * toRegex({ fst: synchronize(late), inputSymbols: symbols }); // => 'a:x'
 */
export function synchronize(original: Fst): PackedFst {
  const fst = trim(original);
  if (canOutputRunAhead(fst) || canOutputRunAhead(invert(fst)))
    throw new InputError({
      cause: 'the machine cannot be synchronized: a cycle reads and writes different numbers of labels',
    });
  const { semiring } = fst;
  const strings = new LabelStrings();
  return construct<Delayed>({
    semiring,
    start: fst.start === NO_STATE ? undefined : [fst.start, EMPTY_STRING, EMPTY_STRING],
    nameOf: (delayed) => delayed,
    expand([state, unread, unwritten], addArc) {
      const emit = (read: number, written: number, weight: number, next: number): void => {
        const delayed: Delayed = [next, strings.rest(read), strings.rest(written)];
        addArc(strings.first(read), strings.first(written), weight, delayed);
      };
      for (const { input, output, weight, next } of state === NO_STATE ? [] : arcsOf(fst, state)) {
        const [read, written] = [strings.concat(unread, input), strings.concat(unwritten, output)];
        if (read !== EMPTY_STRING && written !== EMPTY_STRING) emit(read, written, weight, next);
        else addArc(EPSILON, EPSILON, weight, [next, read, written]);
      }
      const final = state === NO_STATE ? semiring.one : fst.final(state);
      if (unread === EMPTY_STRING && unwritten === EMPTY_STRING) return final;
      emit(unread, unwritten, final, NO_STATE);
      return semiring.zero;
    },
  });
}
