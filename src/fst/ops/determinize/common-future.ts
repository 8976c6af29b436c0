import { groupBy } from '../../../support/group-by.js';
import { PairMap } from '../../../support/pair-map.js';
import { type Arc, arcsOf } from '../../arc.js';
import { FstBuilder } from '../../builder.js';
import type { PackedFst } from '../../packed-fst.js';
import { BOOLEAN } from '../../semiring.js';
import { EMPTY_STRING, LabelStrings } from '../label-strings.js';
import { coaccessibleStates } from '../reachability.js';

/**
 * The square of a trim machine that is not empty: its states are the pairs of states that one input reaches. A pair
 * that leads to two final states has a common future. ε counts as a label. O(E²) at worst.
 */
export class CommonFuture {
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
