import { lowerBound } from '../../../support/arrays.js';
import { FstBuilder } from '../../builder.js';
import { type Fst, NO_STATE } from '../../fst.js';
import { materialize } from '../../on-demand.js';
import type { PackedFst } from '../../packed-fst.js';
import { BOOLEAN } from '../../semiring.js';
import { stringsOf } from '../acceptors.js';
import { arcSort } from '../arc-sort.js';
import { determinize } from '../determinize/determinize.js';
import { minimize } from '../minimize/minimize.js';
import { concat } from '../rational/joined.js';
import { removeEpsilons } from '../remove-epsilons.js';

/** The minimal deterministic automaton of a set of strings, to be stepped through. `NO_STATE` is its dead state. */
export class Recognizer {
  private readonly dfa: PackedFst;
  start: number;

  private constructor(strings: Fst) {
    this.dfa = arcSort(minimize(determinize(removeEpsilons(strings))), 'input');
    this.start = this.dfa.start;
  }

  static of(acceptor: Fst): Recognizer {
    return new Recognizer(stringsOf(materialize(acceptor)));
  }

  /** Accepts wherever what it has read ends in a string of `context`. It starts as if it had just read the edge. */
  static ofSuffixes(
    context: Fst,
    { alphabet, edge }: { alphabet: readonly number[]; edge: number },
  ): Recognizer {
    const anything = new FstBuilder(BOOLEAN);
    anything.start = anything.addState();
    anything.setFinal(0);
    for (const label of [...alphabet, edge]) anything.addArc(0, label, label, BOOLEAN.one, 0);
    const recognizer = new Recognizer(concat(anything.build(), stringsOf(materialize(context))));
    recognizer.start = recognizer.after(recognizer.start, edge);
    return recognizer;
  }

  accepts(state: number): boolean {
    return state !== NO_STATE && this.dfa.isFinal(state);
  }

  after(state: number, label: number): number {
    if (state === NO_STATE) return NO_STATE;
    const { firstArc, input, next } = this.dfa;
    const arc = lowerBound(input, firstArc[state], firstArc[state + 1], label);
    return arc < firstArc[state + 1] && input[arc] === label ? next[arc] : NO_STATE;
  }
}
