import { IntList } from '../../../support/arrays.js';
import { IndexSorter, precedes } from '../../../support/sort.js';
import { EPSILON } from '../../fst.js';
import { ImplicitArcs, type ImplicitFst } from '../../implicit-fst.js';
import { type Semiring, sumOf } from '../../semiring.js';
import { EMPTY_STRING, LabelStrings } from '../label-strings.js';
import type { Subsets } from './subsets.js';

/** Stands in a subset for "the input has ended", while the residual output gets written. */
const PAST_THE_END = -1;

/**
 * The weighted subset construction, one state at a time. See `determinize`.
 *
 * Most subsets are one source state with no residual. These keep that state's name, and are never stored. The
 * others are named by their serial number in `subsets`.
 *
 * Say that state 0 reads `a` on two arcs: to state 1, writing x at cost 3, and to state 2, writing y at cost 5. The
 * result may have only one arc for `a`. It takes what the two share: in the tropical semiring the cost 3, and no
 * output. What is left over is each state's residual, so the arc enters the subset
 *
 *     { (state 1, weight 0, output x), (state 2, weight 2, output y) }
 *
 * If only state 2 reads `b`, at cost 1, the subset's arc for `b` writes y and costs 2 + 1. No residual is left, so
 * it enters a plain source state.
 */
export abstract class Determinization implements ImplicitFst {
  readonly semiring: Semiring;
  readonly start: ImplicitFst['start'];
  readonly sizeHint: number;
  readonly basesHint: number;
  readonly usesSerials = true;
  readonly strings = new LabelStrings();
  /** Every arc out of the current subset, with its element's residual weight and output put in front. */
  private readonly arcs = new ImplicitArcs();
  private readonly sorted = new ImplicitArcs();
  private readonly sorter = new IndexSorter();
  /** Whether each element has one arc, of weight one. Residual weights sum to one, so the arcs then do too. */
  private addsNothing = false;
  /** Pairs of a residual output and a label written after it. An arc's negative output points at one. */
  private readonly joined = new IntList();
  /** The subset whose ending was last worked out, with the weight and the residual output if the input ends there. */
  protected endingSubset = -1;
  private endingWeight = 0;
  private endingOutput = EMPTY_STRING;

  constructor(
    protected readonly source: ImplicitFst,
    readonly subsets: Subsets,
  ) {
    this.semiring = source.semiring;
    this.start = source.start;
    this.sizeHint = source.sizeHint;
    this.basesHint = source.basesHint;
  }

  final(base: number, tag: number): number {
    if (base >= 0) return this.source.final(base, tag);
    if (this.endingSubset !== ~base) this.findEnding(~base);
    return this.endingOutput === EMPTY_STRING ? this.endingWeight : this.semiring.zero;
  }

  expand(base: number, tag: number, into: ImplicitArcs): void {
    const arcs = this.arcs.clear();
    if (base < 0) {
      this.gatherArcs(~base, into);
    } else {
      this.addsNothing = false;
      const first = into.length;
      this.source.expand(base, tag, into);
      if (isDeterministic(into, first)) return;
      for (let arc = first; arc < into.length; arc++)
        arcs.add(into.input[arc], into.output[arc], into.weight[arc], into.base[arc], into.tag[arc]);
      into.length = first;
    }
    this.addArcForEachLabel(into);
  }

  private gatherArcs(subset: number, into: ImplicitArcs): void {
    const { subsets, arcs, semiring, joined } = this;
    joined.length = 0;
    this.addsNothing = true;
    for (let element = subsets.begin(subset), end = subsets.end(subset); element < end; element++) {
      const first = arcs.length;
      if (subsets.base[element] !== PAST_THE_END)
        this.source.expand(subsets.base[element], subsets.tag[element], arcs);
      this.addsNothing &&= arcs.length === first + 1 && arcs.weight[first] === semiring.one;
      const residualOutput = subsets.residualOutput[element];
      for (let arc = first; arc < arcs.length; arc++) {
        arcs.weight[arc] = semiring.times(subsets.residualWeight[element], arcs.weight[arc]);
        if (residualOutput !== EMPTY_STRING) arcs.output[arc] = this.join(residualOutput, arcs.output[arc]);
      }
    }
    this.findEnding(subset);
    if (this.endingOutput === EMPTY_STRING) return;
    // A final weight cannot write anything, so a residual output at the end leaves on a chain of ε-input arcs.
    subsets.draft(PAST_THE_END, 0, semiring.one, this.strings.rest(this.endingOutput));
    into.add(EPSILON, this.strings.first(this.endingOutput), this.endingWeight, ~subsets.commit(), 0);
  }

  private addArcForEachLabel(into: ImplicitArcs): void {
    const arcs = this.sortedArcs();
    const { input, output, weight, base, tag, length } = arcs;
    for (let begin = 0, end = 1; begin < length; begin = end++) {
      while (end < length && input[end] === input[begin]) end++;
      const isAlone = end - begin === 1 && output[begin] >= 0;
      if (isAlone) into.add(input[begin], output[begin], weight[begin], base[begin], tag[begin]);
      else this.addSharedArc(arcs, begin, end, into);
    }
  }

  /** The arcs by label, then by name. They often are in order already. */
  private sortedArcs(): ImplicitArcs {
    const { input, output, weight, base, tag, length } = this.arcs;
    let inOrder = 1;
    while (inOrder < length && !precedes(inOrder, inOrder - 1, input, base, tag)) inOrder++;
    if (inOrder >= length) return this.arcs;
    const order = this.sorter.sort(0, length, input, base, tag);
    const sorted = this.sorted.clear();
    for (let i = 0; i < length; i++) {
      const arc = order[i];
      sorted.add(input[arc], output[arc], weight[arc], base[arc], tag[arc]);
    }
    return sorted;
  }

  /** One arc for all that read the same label. It takes what they have in common, and the rest is residual. */
  private addSharedArc(arcs: ImplicitArcs, begin: number, end: number, into: ImplicitArcs): void {
    const { semiring, subsets } = this;
    const { input, output, weight, base, tag } = arcs;
    const commonWeight =
      this.addsNothing && end - begin === arcs.length ? semiring.one : sumOf(semiring, weight, begin, end);
    if (commonWeight === semiring.zero) return;
    let commonOutput = this.firstLabel(output[begin]);
    for (let arc = begin + 1; arc < end && commonOutput !== EPSILON; arc++) {
      if (this.firstLabel(output[arc]) !== commonOutput) commonOutput = EPSILON;
    }

    for (let arc = begin, past = begin + 1; arc < end; arc = past++) {
      for (; past < end && base[past] === base[arc] && tag[past] === tag[arc]; past++) {
        this.requireSame(input[arc], this.whole(output[arc]), this.whole(output[past]));
      }
      const residualOutput =
        commonOutput === EPSILON ? this.whole(output[arc]) : this.allButFirst(output[arc]);
      if (past - arc === end - begin && residualOutput === EMPTY_STRING) {
        into.add(input[arc], commonOutput, commonWeight, base[arc], tag[arc]);
        return;
      }
      const total = sumOf(semiring, weight, arc, past);
      if (total !== semiring.zero)
        subsets.draft(base[arc], tag[arc], semiring.divide(total, commonWeight), residualOutput);
    }
    // A few states, such as a grammar's end, come last in very many subsets. The middle one spreads them evenly.
    const near = Math.max(base[(begin + end - 1) >> 1], 0);
    into.add(input[begin], commonOutput, commonWeight, ~subsets.commit(), near);
  }

  private findEnding(subset: number): void {
    const { semiring, subsets } = this;
    let total = semiring.zero;
    let residual = EMPTY_STRING;
    for (let element = subsets.begin(subset), end = subsets.end(subset); element < end; element++) {
      const base = subsets.base[element];
      const final = base === PAST_THE_END ? semiring.one : this.source.final(base, subsets.tag[element]);
      if (final === semiring.zero) continue;
      if (total !== semiring.zero) this.requireSame(EPSILON, residual, subsets.residualOutput[element]);
      residual = subsets.residualOutput[element];
      total = semiring.plus(total, semiring.times(subsets.residualWeight[element], final));
    }
    this.endingSubset = subset;
    this.endingWeight = total;
    this.endingOutput = residual;
  }

  /** A gathered arc's output. The first label is usually written at once, so a longer string is not interned yet. */
  private join(residual: number, label: number): number {
    if (label === EPSILON && !this.strings.isLong(residual)) return residual;
    this.joined.push(residual);
    this.joined.push(label);
    return ~(this.joined.length - 2);
  }

  private firstLabel(output: number): number {
    return output < 0 ? this.strings.first(this.joined.values[~output]) : output;
  }

  private whole(output: number): number {
    const { values } = this.joined;
    return output < 0 ? this.strings.concat(values[~output], values[~output + 1]) : output;
  }

  private allButFirst(output: number): number {
    const { values } = this.joined;
    return output < 0
      ? this.strings.concat(this.strings.rest(values[~output]), values[~output + 1])
      : EMPTY_STRING;
  }

  private requireSame(label: number, oneOutput: number, another: number): void {
    if (oneOutput !== another) this.conflict(label, oneOutput, another);
  }

  /** Reading `label`, or ε at the end of the input, has come to one state with two different residual outputs. */
  protected abstract conflict(label: number, oneOutput: number, another: number): never;
}

function isDeterministic({ input, length }: ImplicitArcs, first: number): boolean {
  for (let arc = first + 1; arc < length; arc++) if (input[arc - 1] >= input[arc]) return false;
  return true;
}
