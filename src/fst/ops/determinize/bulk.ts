import { logAdd } from '../../../support/log-add.js';
import { ScratchList } from '../../../support/scratch.js';
import { INSERTION_RUN, IndexSorter, insertRun } from '../../../support/sort.js';
import { EPSILON } from '../../fst.js';
import { type ImplicitArcs, ScratchArcs } from '../../implicit-fst.js';
import { Quantizer } from '../../quantizer.js';
import { LOG, type Semiring } from '../../semiring.js';
import { EMPTY_STRING, LabelStrings } from '../label-strings.js';
import { type BulkFst, Expansion, ExplorationStopped } from '../parallel/bulk-fst.js';
import { SubsetNames } from './subset-names.js';

/** The base of a subset's one element while its residual output gets written, after the input has ended. */
const PAST_THE_END = -1;

/** Residual weights sum to no cost, but as 32-bit floats they miss it by less than this. */
const ROUNDING = 4e-6;

// The batch under way. See `scratch.ts` for why these are not fields.

/** The elements of the nth subset are `[firstElements[n], firstElements[n + 1])`. */
const elements = new ScratchArcs();
const firstElements = new ScratchList();
/** The elements' states, and for each of their arcs what it writes after its first label. */
const gathered = new Expansion();
const laterOutputs = new ScratchList();
/** Each subset's gathered arcs, by label and then by name. */
const arcOrder = new ScratchList();

/**
 * The subset construction of `Determinization`, for a team to explore. It takes a batch of subsets through each step
 * in turn: list their elements, expand those, put the residuals in front of their arcs, sort the arcs by label, and
 * make one arc for each label.
 *
 * It keeps no table of subsets: a subset is a long name, and the unit that owns it knows whether it has been seen.
 * Where it may have no end it only stops, and leaves the reason to `Determinization`.
 */
export class BulkDeterminization implements BulkFst {
  readonly semiring: Semiring;
  readonly start: BulkFst['start'];
  private readonly isLog: boolean;
  private readonly strings = new LabelStrings();
  private readonly subsets: SubsetNames;
  /** The residual outputs of the subsets that are past the end, in order. These list no element. */
  private readonly unwritten: number[] = [];
  private readonly sorter = new IndexSorter();

  /** `source` must have no negative base. */
  constructor(
    private readonly source: BulkFst,
    delta: number,
  ) {
    this.semiring = source.semiring;
    this.start = source.start;
    this.isLog = source.semiring === LOG;
    this.subsets = new SubsetNames(new Quantizer(source.semiring, delta), this.strings);
  }

  expandAll(base: Int32Array, tag: Int32Array, begin: number, end: number, into: Expansion): void {
    this.listElements(base, tag, begin, end);
    this.source.expandAll(elements.base, elements.tag, 0, elements.length, gathered.clear());
    laterOutputs.resize(gathered.arcs.length);
    arcOrder.resize(gathered.arcs.length);
    into.reserveStates(end - begin);
    this.addResiduals();
    this.sortArcs(end - begin);
    this.addStates(end - begin, into);
  }

  warm(begin: number, end: number): void {
    this.source.warm?.(begin, end);
  }

  /** A state of the source is the subset of itself alone, with no residual. */
  private listElements(base: Int32Array, tag: Int32Array, begin: number, end: number): void {
    elements.clear();
    firstElements.resize(end - begin + 1);
    const firstElement = firstElements.values;
    firstElement[0] = 0;
    for (let i = begin; i < end; i++) {
      if (base[i] >= 0) elements.add(0, EMPTY_STRING, 0, base[i], tag[i]);
      else this.subsets.list(base[i], elements);
      if (elements.base[elements.length - 1] === PAST_THE_END)
        this.unwritten.push(elements.output[--elements.length]);
      firstElement[i - begin + 1] = elements.length;
    }
  }

  /** The first label is usually written at once, so it is kept apart and few longer strings are ever interned. */
  private addResiduals(): void {
    const { strings } = this;
    const { output: residualOutput, weight: residualWeight, length } = elements;
    const { firstArc } = gathered;
    const { output, weight } = gathered.arcs;
    const laterOutput = laterOutputs.values;
    for (let element = 0; element < length; element++) {
      const residual = residualOutput[element];
      for (let arc = firstArc[element], end = firstArc[element + 1]; arc < end; arc++) {
        weight[arc] += residualWeight[element];
        if (residual === EMPTY_STRING) {
          laterOutput[arc] = EMPTY_STRING;
        } else {
          laterOutput[arc] = strings.concat(strings.rest(residual), output[arc]);
          output[arc] = strings.first(residual);
        }
      }
    }
  }

  private sortArcs(numSubsets: number): void {
    const { firstArc } = gathered;
    const { input, base, tag } = gathered.arcs;
    const firstElement = firstElements.values;
    const order = arcOrder.values;
    for (let subset = 0, begin = 0, end = 0; subset < numSubsets; subset++, begin = end) {
      end = firstArc[firstElement[subset + 1]];
      if (end - begin <= INSERTION_RUN) insertRun(order, begin, end, 0, input, base, tag);
      else order.set(this.sorter.sort(begin, end, input, base, tag).subarray(0, end - begin), begin);
    }
  }

  private addStates(numSubsets: number, into: Expansion): void {
    const { firstArc, finalWeight } = gathered;
    const { input, output, weight, base, tag } = gathered.arcs;
    const firstElement = firstElements.values;
    const laterOutput = laterOutputs.values;
    const order = arcOrder.values;
    const { arcs } = into;
    for (let subset = 0; subset < numSubsets; subset++) {
      const first = firstElement[subset];
      const last = firstElement[subset + 1];
      let mayEnd = first === last;
      for (let element = first; element < last; element++) mayEnd ||= finalWeight[element] !== Infinity;
      const ending = mayEnd ? this.addEnding(first, last, arcs) : Infinity;
      for (let begin = firstArc[first], end = begin + 1; begin < firstArc[last]; begin = end++) {
        const arc = order[begin];
        while (end < firstArc[last] && input[order[end]] === input[arc]) end++;
        if (end - begin > 1 || laterOutput[arc] !== EMPTY_STRING) this.addSharedArc(begin, end, arcs);
        else arcs.add(input[arc], output[arc], weight[arc], base[arc], tag[arc]);
      }
      into.endState(ending);
    }
  }

  /** One arc for all that read the same label. It takes what they have in common, and the rest is residual. */
  private addSharedArc(begin: number, end: number, into: ImplicitArcs): void {
    const { subsets, strings } = this;
    const { input, output, weight, base, tag } = gathered.arcs;
    const laterOutput = laterOutputs.values;
    const order = arcOrder.values;
    const first = order[begin];
    let commonWeight = weight[first];
    let commonOutput = output[first];
    // The arcs that enter distinct states move to the front, and each takes the weight of its twins.
    let distinctEnd = begin + 1;
    for (let at = begin + 1; at < end; at++) {
      const arc = order[at];
      const before = order[distinctEnd - 1];
      commonWeight = this.plus(commonWeight, weight[arc]);
      if (output[arc] !== commonOutput) commonOutput = EPSILON;
      if (base[arc] !== base[before] || tag[arc] !== tag[before]) order[distinctEnd++] = arc;
      else this.absorb(before, arc);
    }
    if (commonWeight === Infinity) return;
    if (distinctEnd === begin + 1 && laterOutput[first] === EMPTY_STRING) {
      into.add(input[first], commonOutput, commonWeight, base[first], tag[first]);
      return;
    }
    if (Math.abs(commonWeight) < ROUNDING) commonWeight = 0;
    subsets.open();
    for (let at = begin; at < distinctEnd; at++) {
      const arc = order[at];
      const residual = strings.concat(commonOutput === EPSILON ? output[arc] : EPSILON, laterOutput[arc]);
      if (weight[arc] !== Infinity) subsets.draft(base[arc], tag[arc], weight[arc] - commonWeight, residual);
    }
    subsets.commitAsArc(input[first], commonOutput, commonWeight, into);
  }

  /** Two arcs that read one label into one state must write the same. */
  private absorb(arc: number, twin: number): void {
    const { output, weight } = gathered.arcs;
    const laterOutput = laterOutputs.values;
    if (output[arc] !== output[twin] || laterOutput[arc] !== laterOutput[twin])
      throw new ExplorationStopped();
    weight[arc] = this.plus(weight[arc], weight[twin]);
  }

  /**
   * Returns the final weight of the subset of the elements `[first, last)`. A final weight cannot write anything, so a
   * residual output at the end leaves on a chain of ε-input arcs instead.
   */
  private addEnding(first: number, last: number, into: ImplicitArcs): number {
    const { subsets, strings } = this;
    const { finalWeight } = gathered;
    let total = first === last ? 0 : Infinity;
    let residual = first === last ? (this.unwritten.shift() as number) : EMPTY_STRING;
    for (let element = first; element < last; element++) {
      if (finalWeight[element] === Infinity) continue;
      if (total !== Infinity && residual !== elements.output[element]) throw new ExplorationStopped();
      residual = elements.output[element];
      total = this.plus(total, elements.weight[element] + finalWeight[element]);
    }
    if (residual === EMPTY_STRING) return total;
    subsets.open();
    subsets.draft(PAST_THE_END, 0, 0, strings.rest(residual));
    subsets.commitAsArc(EPSILON, strings.first(residual), total, into);
    return Infinity;
  }

  private plus(a: number, b: number): number {
    return this.isLog ? logAdd(a, b) : Math.min(a, b);
  }
}
