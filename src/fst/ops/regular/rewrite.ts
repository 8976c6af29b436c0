import { arcsOf } from '../../arc.js';
import { FstBuilder } from '../../builder.js';
import { construct } from '../../construct.js';
import { EPSILON, type Fst, NO_ARC, NO_STATE } from '../../fst.js';
import { materialize } from '../../on-demand.js';
import { findArc, type PackedFst } from '../../packed-fst.js';
import { BOOLEAN, type Semiring } from '../../semiring.js';
import { stringsOf } from '../acceptors.js';
import { arcSort } from '../arc-sort.js';
import { compose } from '../compose/compose.js';
import { determinize } from '../determinize/determinize.js';
import { minimize } from '../minimize/minimize.js';
import { concat } from '../rational/joined.js';
import { reverse } from '../rational/reverse.js';
import { removeEpsilons } from '../remove-epsilons.js';

/**
 * Left to right, the left context is sought in what the rule has written so far. Right to left, the right one is.
 * A simultaneous rule seeks both in the input.
 */
export type Direction = (typeof DIRECTIONS)[number];
export const DIRECTIONS = ['left-to-right', 'right-to-left', 'simultaneous'] as const;

/** The rule φ → ψ / λ _ ρ. All four are acceptors, and only the weights of `to` count. */
interface Rule {
  from: Fst;
  to: Fst;
  left: Fst;
  right: Fst;
}

interface RuleSetting {
  /** The labels that the input and the output may have. */
  alphabet: readonly number[];
  /** The label by which a context means an end of the string. It is above all of the alphabet. */
  edge: number;
  direction: Direction;
  /** The weights of taking a chance to rewrite, and of passing it up. The second is zero for an obligatory rule. */
  rewriting: number;
  keeping: number;
}

/**
 * The transducer of a context-dependent rewrite rule. Rather than intersect constraints, it writes markers into the
 * string, and reads them off again. For a → b / c _ d,
 *
 *     c a d a d   →   c a > d a > d   →   c < a > d < a > d   →   c ✓ b d ✗ a d   →   c b d a d
 *
 * `>` stands before each ρ and `<` before each φ ρ. The replacement guesses at each `<` whether λ holds, and the
 * last step lets only true guesses through. The cost is that of determinizing Σ*λ and the reversals of ρ and φ ρ.
 *
 * See Mohri and Sproat, "An Efficient Compiler for Weighted Rewrite Rules" (1996), whose l₁ and l₂ are one here.
 */
export function compileRule(rule: Rule, setting: RuleSetting): PackedFst {
  const { from, to, left, right } = rule;
  if (setting.direction === 'right-to-left') {
    const mirrored = { from: reverse(from), to: reverse(to), left: reverse(right), right: reverse(left) };
    return removeEpsilons(reverse(compileRule(mirrored, { ...setting, direction: 'left-to-right' })));
  }
  const steps = new Steps(to.semiring, setting);
  const [END, START, HOLDS, FAILS] = steps.markers;
  const afterLeft = Recognizer.ofSuffixes(left, setting);
  const isSimultaneous = setting.direction === 'simultaneous';
  const startsAfterLeft = (holds: boolean): number[][] => [
    [START, holds ? START : EPSILON],
    [END, END],
  ];
  return [
    steps.markBefore(right, END, []),
    steps.markBefore(concat(from, right), START, [END]),
    ...(isSimultaneous ? [steps.filter(afterLeft, startsAfterLeft)] : []),
    steps.replace(Recognizer.of(from), materialize(to)),
    steps.filter(afterLeft, (holds) => [[holds || isSimultaneous ? HOLDS : FAILS, EPSILON]]),
  ].reduce((sofar, step) => removeEpsilons(compose(sofar, step)));
}

/** The replacement is between matches, reading one, or writing what takes its place. */
const [BETWEEN, MATCHING, WRITING] = [0, 1, 2];
/** `state` is that of φ or ψ. `isBeforeRight` is 1 if the last label was followed by `>`, which an empty match needs. */
type Place = [phase: number, state: number, isBeforeRight: number];

class Steps {
  readonly markers: number[];

  constructor(
    private readonly semiring: Semiring,
    private readonly setting: RuleSetting,
  ) {
    this.markers = [1, 2, 3, 4].map((offset) => setting.edge + offset);
  }

  /**
   * Writes `marker` at each place where a string of `context` begins, after any of the `others` that stand there.
   * Read backwards, that is each place where one has just ended, which a deterministic machine knows.
   */
  markBefore(context: Fst, marker: number, others: number[]): PackedFst {
    const { one, zero } = this.semiring;
    const ended = Recognizer.ofSuffixes(reverse(context), this.setting);
    const entering = (state: number): [number, number] => [state, +ended.accepts(state)];
    const backwards = construct<[state: number, isMarkerDue: number]>({
      semiring: this.semiring,
      start: entering(ended.start),
      nameOf: (name) => name,
      expand: ([state, isMarkerDue], addArc) => {
        if (isMarkerDue) {
          addArc(EPSILON, marker, one, [state, 0]);
          return zero;
        }
        for (const other of others) addArc(other, other, one, [state, 0]);
        for (const label of this.setting.alphabet)
          addArc(label, label, one, entering(ended.after(state, label)));
        return one;
      },
    });
    return reverse(backwards);
  }

  /** Copies the labels, and maps markers as `markersWhere` says for places that are, or are not, after a context. */
  filter(context: Recognizer, markersWhere: (holds: boolean) => number[][]): PackedFst {
    const { one } = this.semiring;
    return construct<number>({
      semiring: this.semiring,
      start: context.start,
      nameOf: (state) => [state],
      expand: (state, addArc) => {
        for (const [read, written] of markersWhere(context.accepts(state))) addArc(read, written, one, state);
        for (const label of this.setting.alphabet) addArc(label, label, one, context.after(state, label));
        return one;
      },
    });
  }

  /** Replaces a match between a `<` and a `>`, and drops the markers inside it. An empty match reads `> <`. */
  replace(from: Recognizer, to: PackedFst): PackedFst {
    const { one, zero } = this.semiring;
    const { alphabet, rewriting, keeping } = this.setting;
    const [END, START, HOLDS, FAILS] = this.markers;
    return construct<Place>({
      semiring: this.semiring,
      start: [BETWEEN, 0, 0],
      nameOf: (place) => place,
      expand([phase, state, isBeforeRight], addArc) {
        if (phase === MATCHING) {
          for (const marker of [END, START]) addArc(marker, EPSILON, one, [MATCHING, state, 0]);
          for (const label of alphabet) {
            const next = from.after(state, label);
            if (next !== NO_STATE) addArc(label, EPSILON, one, [MATCHING, next, 0]);
          }
          if (from.accepts(state) && to.start !== NO_STATE)
            addArc(isBeforeRight ? EPSILON : END, EPSILON, one, [WRITING, to.start, 0]);
          return zero;
        }
        if (phase === WRITING) {
          for (const { output, weight, next } of arcsOf(to, state))
            addArc(EPSILON, output, weight, [WRITING, next, 0]);
          addArc(EPSILON, EPSILON, to.final(state), [BETWEEN, 0, 1]);
          return zero;
        }
        for (const label of alphabet) addArc(label, label, one, [BETWEEN, 0, 0]);
        addArc(END, EPSILON, one, [BETWEEN, 0, 1]);
        addArc(START, HOLDS, rewriting, [MATCHING, from.start, isBeforeRight]);
        addArc(START, HOLDS, keeping, [BETWEEN, 0, 0]);
        addArc(START, FAILS, one, [BETWEEN, 0, 0]);
        return one;
      },
    });
  }
}

/** The minimal deterministic automaton of a set of strings, to be stepped through. `NO_STATE` is its dead state. */
class Recognizer {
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
  static ofSuffixes(context: Fst, { alphabet, edge }: RuleSetting): Recognizer {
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
    const arc = state === NO_STATE ? NO_ARC : findArc(this.dfa, state, label);
    return arc === NO_ARC ? NO_STATE : this.dfa.next[arc];
  }
}
