import { EPSILON } from '../../fst/fst.js';
import { ImplicitArcs, type ImplicitFst } from '../../fst/implicit-fst.js';
import { Quantizer } from '../../fst/quantizer.js';
import { type Semiring, sumOf } from '../../fst/semiring.js';
import { IntList } from '../../support/arrays.js';
import { IndexSorter, precedes } from '../../support/sort.js';
import { EMPTY_STRING, LabelStrings } from '../label-strings.js';
import { Subsets } from './subsets.js';

/** Stands in a subset for "the input has ended", while the output that is still owed gets written. */
const PAST_THE_END = -1;

const ELEMENTS_PER_ARC = 0.65;

/**
 * The weighted subset construction, one state at a time. See `determinize`.
 *
 * Most subsets are one source state that owes nothing. These keep that state's name, and are never stored.
 * The others are named by their serial number in `subsets`.
 */
export abstract class Determinization implements ImplicitFst {
  readonly semiring: Semiring;
  readonly start: ImplicitFst['start'];
  readonly sizeHint: number;
  readonly basesHint: number;
  readonly usesSerials = true;
  readonly subsets: Subsets;
  readonly strings = new LabelStrings();
  /** Every arc out of the current subset, with what its element owes. */
  private readonly moves = new ImplicitArcs();
  private readonly sorted = new ImplicitArcs();
  private readonly sorter = new IndexSorter();
  /** Whether each element has one move, of weight one. Owed weights sum to one, so the moves then do too. */
  private addsNothing = false;
  /** Pairs of an owed string and a label written after it. A move's negative output points at one. */
  private readonly joined = new IntList();
  /** The subset whose ending was last worked out, with the weight and the output owed if the input ends there. */
  private endingSubset = -1;
  private endingWeight = 0;
  private endingOutput = EMPTY_STRING;

  constructor(
    private readonly source: ImplicitFst,
    delta: number,
  ) {
    this.semiring = source.semiring;
    this.start = source.start;
    this.sizeHint = source.sizeHint;
    this.basesHint = source.basesHint;
    this.subsets = new Subsets(
      new Quantizer(source.semiring, delta),
      Math.ceil(ELEMENTS_PER_ARC * source.sizeHint),
    );
  }

  final(base: number, tag: number): number {
    if (base >= 0) return this.source.final(base, tag);
    if (this.endingSubset !== ~base) this.findEnding(~base);
    return this.endingOutput === EMPTY_STRING ? this.endingWeight : this.semiring.zero;
  }

  expand(base: number, tag: number, into: ImplicitArcs): void {
    const moves = this.moves.clear();
    if (base < 0) {
      this.gatherMoves(~base, into);
    } else {
      this.addsNothing = false;
      const first = into.length;
      this.source.expand(base, tag, into);
      if (isDeterministic(into, first)) return;
      for (let arc = first; arc < into.length; arc++)
        moves.add(into.input[arc], into.output[arc], into.weight[arc], into.base[arc], into.tag[arc]);
      into.length = first;
    }
    this.addArcForEachLabel(into);
  }

  private gatherMoves(subset: number, into: ImplicitArcs): void {
    const { subsets, moves, semiring, joined } = this;
    joined.length = 0;
    this.addsNothing = true;
    for (let element = subsets.begin(subset), end = subsets.end(subset); element < end; element++) {
      const first = moves.length;
      if (subsets.base[element] !== PAST_THE_END)
        this.source.expand(subsets.base[element], subsets.tag[element], moves);
      this.addsNothing &&= moves.length === first + 1 && moves.weight[first] === semiring.one;
      const residualOutput = subsets.residualOutput[element];
      for (let move = first; move < moves.length; move++) {
        moves.weight[move] = semiring.times(subsets.residualWeight[element], moves.weight[move]);
        if (residualOutput !== EMPTY_STRING)
          moves.output[move] = this.join(residualOutput, moves.output[move]);
      }
    }
    this.findEnding(subset);
    if (this.endingOutput === EMPTY_STRING) return;
    // A final weight cannot write anything, so output owed at the end leaves on a chain of ε-input arcs.
    subsets.draft(PAST_THE_END, 0, semiring.one, this.strings.rest(this.endingOutput));
    into.add(EPSILON, this.strings.first(this.endingOutput), this.endingWeight, ~subsets.commit(), 0);
  }

  private addArcForEachLabel(into: ImplicitArcs): void {
    const moves = this.sortedMoves();
    const { input, output, weight, base, tag, length } = moves;
    for (let begin = 0, end = 1; begin < length; begin = end++) {
      while (end < length && input[end] === input[begin]) end++;
      const isAlone = end - begin === 1 && output[begin] >= 0;
      if (isAlone) into.add(input[begin], output[begin], weight[begin], base[begin], tag[begin]);
      else this.addSharedArc(moves, begin, end, into);
    }
  }

  /** The moves by label, then by name. They often are in order already. */
  private sortedMoves(): ImplicitArcs {
    const { input, output, weight, base, tag, length } = this.moves;
    let inOrder = 1;
    while (inOrder < length && !precedes(inOrder, inOrder - 1, input, base, tag)) inOrder++;
    if (inOrder >= length) return this.moves;
    const order = this.sorter.sort(0, length, input, base, tag);
    const sorted = this.sorted.clear();
    for (let i = 0; i < length; i++) {
      const move = order[i];
      sorted.add(input[move], output[move], weight[move], base[move], tag[move]);
    }
    return sorted;
  }

  /** One arc for moves that read the same label. It pays what they have in common, and the rest is owed. */
  private addSharedArc(moves: ImplicitArcs, begin: number, end: number, into: ImplicitArcs): void {
    const { semiring, subsets } = this;
    const { input, output, weight, base, tag } = moves;
    const paidWeight =
      this.addsNothing && end - begin === moves.length ? semiring.one : sumOf(semiring, weight, begin, end);
    if (paidWeight === semiring.zero) return;
    let paidOutput = this.firstLabel(output[begin]);
    for (let move = begin + 1; move < end && paidOutput !== EPSILON; move++) {
      if (this.firstLabel(output[move]) !== paidOutput) paidOutput = EPSILON;
    }

    for (let move = begin, past = begin + 1; move < end; move = past++) {
      for (; past < end && base[past] === base[move] && tag[past] === tag[move]; past++) {
        this.requireSame(input[move], this.whole(output[move]), this.whole(output[past]));
      }
      const residualOutput =
        paidOutput === EPSILON ? this.whole(output[move]) : this.allButFirst(output[move]);
      if (past - move === end - begin && residualOutput === EMPTY_STRING) {
        into.add(input[move], paidOutput, paidWeight, base[move], tag[move]);
        return;
      }
      const total = sumOf(semiring, weight, move, past);
      if (total !== semiring.zero)
        subsets.draft(base[move], tag[move], semiring.divide(total, paidWeight), residualOutput);
    }
    into.add(input[begin], paidOutput, paidWeight, ~subsets.commit(), Math.max(base[end - 1], 0));
  }

  private findEnding(subset: number): void {
    const { semiring, subsets } = this;
    let total = semiring.zero;
    let owed = EMPTY_STRING;
    for (let element = subsets.begin(subset), end = subsets.end(subset); element < end; element++) {
      const base = subsets.base[element];
      const final = base === PAST_THE_END ? semiring.one : this.source.final(base, subsets.tag[element]);
      if (final === semiring.zero) continue;
      if (total !== semiring.zero) this.requireSame(EPSILON, owed, subsets.residualOutput[element]);
      owed = subsets.residualOutput[element];
      total = semiring.plus(total, semiring.times(subsets.residualWeight[element], final));
    }
    this.endingSubset = subset;
    this.endingWeight = total;
    this.endingOutput = owed;
  }

  /** A move's output. The first label is usually paid at once, so a longer string is not interned yet. */
  private join(owed: number, label: number): number {
    if (label === EPSILON && !this.strings.isLong(owed)) return owed;
    this.joined.push(owed);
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

  /** Reading `label`, or ε at the end of the input, has come to one state owing two different outputs. */
  protected abstract conflict(label: number, oneOutput: number, another: number): never;
}

function isDeterministic({ input, length }: ImplicitArcs, first: number): boolean {
  for (let arc = first + 1; arc < length; arc++) if (input[arc - 1] >= input[arc]) return false;
  return true;
}
