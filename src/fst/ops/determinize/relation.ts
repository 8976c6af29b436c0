import { groupBy } from '../../../support/arrays.js';
import { arcsOf } from '../../arc.js';
import { type AddArc, construct } from '../../construct.js';
import { EPSILON, type Fst, NO_STATE } from '../../fst.js';
import type { PackedFst } from '../../packed-fst.js';
import { DEFAULT_DELTA, Quantizer } from '../../quantizer.js';
import { costOf, type Semiring } from '../../semiring.js';
import { EMPTY_STRING, LabelStrings } from '../label-strings.js';
import { trim } from '../trim.js';
import { patienceWith } from './patience.js';

/** How `determinizeRelation` treats an input that has several outputs. */
export interface RelationOptions {
  /** Keep them all, which is the default, or only the best. */
  outputs?: 'all' | 'best';
  /** What the arcs read that write an output which is left when the input has ended. By default ε. */
  endLabel?: number;
  /** Whether a state's second such arc reads `endLabel + 1`, and so on, which makes the result deterministic. */
  incrementEndLabel?: boolean;
  /** Weights this close count as equal. */
  delta?: number;
}

/** A source state, or `NO_STATE` past the end, with the weight and the output that no arc has carried yet. */
interface Element {
  state: number;
  weight: number;
  output: number;
}

/**
 * Returns a machine that reads each input along one path, like `determinize`, for a transducer that may give an
 * input several outputs. Their paths diverge only once the input has ended. ε counts as a label.
 *
 * Requires that the outputs of an input differ by a bounded amount, as they do without cycles, and throws a
 * `LimitError` otherwise. `outputs: 'best'` takes a semiring with a best path.
 *
 * Cost: linear in the total size of the subsets, which is exponential at worst. `determinize` is much faster.
 *
 * See Allauzen and Mohri, "Finitely Subsequential Transducers" (2003).
 *
 * @example
 * const symbols = SymbolTable.of(['a', 'x', 'y']);
 * const either = fromRegex('a:x <2> | a:y <1>', { inputSymbols: symbols });
 * bestPaths(determinizeRelation(either, { outputs: 'best' }), 9); // => [{ input: [1], output: [3], weight: 1 }]
 */
export function determinizeRelation(original: Fst, options: RelationOptions = {}): PackedFst {
  const fst = trim(original);
  const quantizer = new Quantizer(fst.semiring, options.delta ?? DEFAULT_DELTA);
  const subsets = new RelationSubsets(fst, options);
  const first = { state: fst.start, weight: fst.semiring.one, output: EMPTY_STRING };
  return construct<Element[]>({
    semiring: fst.semiring,
    start: fst.start === NO_STATE ? undefined : [first],
    nameOf: (subset) =>
      subset.flatMap(({ state, weight, output }) => [state, quantizer.quantize(weight), output]),
    expand(subset, addArc) {
      subsets.addArcs(subset, addArc);
      return subsets.addEndings(subset, addArc);
    },
  });
}

class RelationSubsets {
  private readonly semiring: Semiring;
  private readonly strings = new LabelStrings();
  private readonly spend: (size: number) => void;
  private readonly cost?: (weight: number) => number;

  constructor(
    private readonly fst: PackedFst,
    private readonly options: RelationOptions,
  ) {
    this.semiring = fst.semiring;
    this.spend = patienceWith(fst, 'determinization');
    if (options.outputs === 'best') this.cost = costOf(fst.semiring, 'choosing the best output');
  }

  addArcs(subset: Element[], addArc: AddArc<Element[]>): void {
    const { semiring, strings, fst } = this;
    const moves = subset.flatMap(({ state, weight, output }) =>
      (state === NO_STATE ? [] : arcsOf(fst, state)).map((arc) => ({
        input: arc.input,
        state: arc.next,
        weight: semiring.times(weight, arc.weight),
        output: strings.concat(output, arc.output),
      })),
    );
    for (const [input, reached] of [...groupBy(moves, (move) => move.input)].sort(([a], [b]) => a - b)) {
      const elements = this.merged(reached);
      if (elements.length === 0) continue;
      const total = elements.reduce((sum, { weight }) => semiring.plus(sum, weight), semiring.zero);
      const first = strings.first(elements[0].output);
      const common = elements.every(({ output }) => strings.first(output) === first) ? first : EPSILON;
      const residuals = elements.map(({ state, weight, output }) => ({
        state,
        weight: semiring.divide(weight, total),
        output: common === EPSILON ? output : strings.rest(output),
      }));
      addArc(input, common, total, this.merged(residuals));
    }
  }

  /** Each output that is left at the end leaves on a chain of its own. Returns the weight of ending with none. */
  addEndings(subset: Element[], addArc: AddArc<Element[]>): number {
    const { semiring, strings, fst } = this;
    const endings = subset.map(({ state, weight, output }) => ({
      state: NO_STATE,
      weight: state === NO_STATE ? weight : semiring.times(weight, fst.final(state)),
      output,
    }));
    let label = this.options.endLabel ?? EPSILON;
    let final = semiring.zero;
    for (const { weight, output } of this.merged(endings)) {
      if (output === EMPTY_STRING) {
        final = weight;
        continue;
      }
      const rest = { state: NO_STATE, weight: semiring.one, output: strings.rest(output) };
      addArc(label, strings.first(output), weight, [rest]);
      if (this.options.incrementEndLabel) label++;
    }
    return final;
  }

  /** In order, with one element for each state and output, or for each state if only the best output is wanted. */
  private merged(elements: Element[]): Element[] {
    const { semiring, strings, cost } = this;
    const sorted = elements
      .filter(({ weight }) => weight !== semiring.zero)
      .sort(
        (a, b) => a.state - b.state || (cost ? cost(a.weight) - cost(b.weight) : 0) || a.output - b.output,
      );
    const kept: Element[] = [];
    for (const element of sorted) {
      this.spend(1 + strings.length(element.output));
      const last = kept.at(-1);
      if (last?.state !== element.state || (!cost && last.output !== element.output))
        kept.push({ ...element });
      else last.weight = semiring.plus(last.weight, element.weight);
    }
    return kept;
  }
}
