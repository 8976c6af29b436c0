import { groupBy } from '../../../support/arrays.js';
import { InputError } from '../../../support/errors.js';
import { PairMap } from '../../../support/pair-map.js';
import { type Arc, arcsOf } from '../../arc.js';
import { FstBuilder } from '../../builder.js';
import { construct } from '../../construct.js';
import { type Fst, NO_STATE } from '../../fst.js';
import type { PackedFst } from '../../packed-fst.js';
import { DEFAULT_DELTA, Quantizer } from '../../quantizer.js';
import { BOOLEAN, type Semiring } from '../../semiring.js';
import { EMPTY_STRING, LabelStrings } from '../label-strings.js';
import { filterArcs } from '../map-arcs.js';
import { coaccessibleStates } from '../reachability.js';
import { trim } from '../trim.js';
import { patienceWith } from './patience.js';

/**
 * A source state, and its rivals in order: the states, itself among them, that the same input reaches and that have
 * a common future with it. Each has its residual weight, as in determinization.
 */
interface Contest {
  state: number;
  rivals: { state: number; weight: number }[];
}

/**
 * Returns an equivalent trim machine with one path at most for each input; ε counts as a label. It can be
 * exponentially smaller than the deterministic one, and exists for more machines.
 *
 * Of the paths that read one input, one is kept and gets the weight of all. Read from the end, it is the one that
 * always comes from the lowest state.
 *
 * Requires a functional machine, in which cycles that lie on two paths of one input weigh the same. It throws an
 * `InputError` or a `LimitError` otherwise.
 *
 * Cost: O(E²) at worst to find the rivals, and then linear in the total size of their subsets.
 *
 * See Mohri and Riley, "On the Disambiguation of Weighted Automata" (2015).
 *
 * @example
 * const twice = union(linearAcceptor([1, 2]), linearAcceptor([1, 2]));
 * bestPaths(disambiguate(twice), 9).length; // => 1
 */
export function disambiguate(original: Fst, delta: number = DEFAULT_DELTA): PackedFst {
  const whole = trim(original);
  const { semiring } = whole;
  const fst = trim(filterArcs(whole, (arc) => whole.weight[arc] !== semiring.zero));
  if (fst.start === NO_STATE) return fst;
  const future = new CommonFuture(fst);
  if (!future.isFunctional())
    throw new InputError({
      cause: 'the machine cannot be disambiguated: one input has two outputs',
      remedy: 'Encode its labels first, or determinize it and keep the best output',
    });
  const quantizer = new Quantizer(semiring, delta);
  const spend = patienceWith(fst, 'disambiguation');
  const unambiguous = construct<Contest>({
    semiring,
    start: { state: fst.start, rivals: [{ state: fst.start, weight: semiring.one }] },
    nameOf: ({ state, rivals }) => [
      state,
      ...rivals.flatMap((rival) => [rival.state, quantizer.quantize(rival.weight)]),
    ],
    expand({ state, rivals }, addArc) {
      const moves = rivals.flatMap(({ state: from, weight: residual }) =>
        arcsOf(fst, from).map((arc) => ({ ...arc, from, weight: semiring.times(residual, arc.weight) })),
      );
      spend(moves.length);
      for (const [input, alike] of groupBy(moves, (move) => move.input)) {
        const entries = [...groupBy(alike, (move) => move.next)].sort(([a], [b]) => a - b);
        const reached = entries.map(([next, ways]) => ({ state: next, weight: sum(semiring, ways) }));
        for (const [next, [lowest]] of entries) {
          if (lowest.from !== state) continue;
          const others = reached.filter((other) => future.isShared(next, other.state));
          const total = sum(semiring, others);
          const residuals = others.map((to) => ({ ...to, weight: semiring.divide(to.weight, total) }));
          addArc(input, lowest.output, total, { state: next, rivals: residuals });
        }
      }
      const endings = rivals
        .filter((rival) => fst.isFinal(rival.state))
        .map((rival) => ({ ...rival, weight: semiring.times(rival.weight, fst.final(rival.state)) }));
      return endings[0]?.state === state ? sum(semiring, endings) : semiring.zero;
    },
  });
  return trim(unambiguous);
}

function sum(semiring: Semiring, items: { weight: number }[]): number {
  return items.reduce((total, { weight }) => semiring.plus(total, weight), semiring.zero);
}

/**
 * The square of a trim machine that is not empty: its states are the pairs of states that one input reaches. A pair
 * that leads to two final states has a common future. ε counts as a label. O(E²) at worst.
 */
class CommonFuture {
  private readonly numbers = new PairMap();
  /** Each arc has the first path's output as its input label, and the second path's as its output label. */
  private readonly square: PackedFst;
  private readonly isUseful: Uint8Array;

  constructor(fst: PackedFst) {
    const builder = new FstBuilder(BOOLEAN);
    const pairs: [number, number][] = [];
    const numberOf = (one: number, other: number): number => {
      const number = this.numbers.intern(one, other);
      if (number === pairs.length) pairs[builder.addState()] = [one, other];
      return number;
    };
    builder.start = numberOf(fst.start, fst.start);
    for (const [pair, [one, other]] of pairs.entries()) {
      if (fst.isFinal(one) && fst.isFinal(other)) builder.setFinal(pair);
      const rivals = groupBy(arcsOf(fst, other), ({ input }: Arc) => input);
      for (const arc of arcsOf(fst, one))
        for (const rival of rivals.get(arc.input) ?? [])
          builder.addArc(pair, arc.output, rival.output, BOOLEAN.one, numberOf(arc.next, rival.next));
    }
    this.square = builder.build();
    this.isUseful = coaccessibleStates(this.square);
  }

  /** Whether two states that one input reaches can both go on to the end on one input. */
  isShared(one: number, other: number): boolean {
    return this.isUseful[this.numbers.get(one, other)] === 1;
  }

  /**
   * Whether paths that read the same also write the same. They do if each useful pair has one delay, which is what
   * each of its paths has written beyond their common prefix, and there is none at the end. See Béal, Carton, Prieur
   * and Sakarovitch, "Squaring Transducers" (2003).
   */
  isFunctional(): boolean {
    const { square, isUseful } = this;
    const strings = new LabelStrings();
    const delays = new Map([[square.start, [EMPTY_STRING, EMPTY_STRING]]]);
    for (const [pair, [ahead, otherAhead]] of delays) {
      if (square.isFinal(pair) && ahead !== otherAhead) return false;
      for (const { input, output, next } of arcsOf(square, pair)) {
        if (!isUseful[next]) continue;
        const written = [strings.concat(ahead, input), strings.concat(otherAhead, output)];
        const agree = strings.first(written[0]) === strings.first(written[1]);
        const delay = agree ? written.map((string) => strings.rest(string)) : written;
        if (!delay.includes(EMPTY_STRING)) return false;
        const known = delays.get(next) ?? delay;
        if (known[0] !== delay[0] || known[1] !== delay[1]) return false;
        delays.set(next, delay);
      }
    }
    return true;
  }
}
