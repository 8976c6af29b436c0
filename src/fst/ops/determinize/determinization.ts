import { IntList } from '../../../support/arrays.js';
import { mix } from '../../../support/hash.js';
import { IndexSorter, precedes } from '../../../support/sort.js';
import { EPSILON } from '../../fst.js';
import { ImplicitArcs, type ImplicitFst } from '../../implicit-fst.js';
import { Quantizer } from '../../quantizer.js';
import { type Semiring, sumOf } from '../../semiring.js';
import { EMPTY_STRING, LabelStrings } from '../label-strings.js';
import { MAX_SHOWN, NotDeterminizable } from './obstacle.js';
import { Subsets } from './subsets.js';

/** Stands in a subset for "the input has ended", while the residual output gets written. */
const PAST_THE_END = -1;
const NO_PARENT = -1;
/** The subset elements reserved for each source arc. Too few cost a copy, and too many only address space. */
const ELEMENTS_PER_ARC = 0.65;

// The next four limits govern the check for endless growth. Larger ones report a failure later. Smaller ones check
// more often, or risk taking a slow but finite growth for an endless one.
/** New subsets between checks, at first. */
const CHECK_EVERY = 1024;
/** How far back a check looks for a loop. */
const MAX_ANCESTORS = 4096;
/** Turns of a loop between two looks at its residuals. */
const TURNS = 64;
/** About how many subset elements to expand before a growing gap in weight counts as endless. */
const PATIENCE = 500_000;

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
 *
 * A machine without the twins property gives an endless chain of subsets. If states 1 and 2 both loop on `a`, at costs
 * 1 and 2, their residual weights go (0, 1), (0, 2), (0, 3) and so on. To fail instead of running for ever, we now and
 * then search the newest subset's ancestors for two with the same states, and repeat the input between them. Residuals
 * that grow by as much in the later turns as in the earlier ones are reported as `NotDeterminizable`.
 */
export class Determinization implements ImplicitFst {
  readonly semiring: Semiring;
  readonly start: ImplicitFst['start'];
  readonly sizeHint: number;
  readonly basesHint: number;
  readonly usesSerials = true;
  private readonly strings = new LabelStrings();
  private readonly subsets: Subsets;
  /** Every arc out of the current subset, with its element's residual weight and output put in front. */
  private readonly arcs = new ImplicitArcs();
  private readonly sorted = new ImplicitArcs();
  private readonly sorter = new IndexSorter();
  /** Whether each element has one arc, of weight one. Residual weights sum to one, so the arcs then do too. */
  private addsNothing = false;
  /** Pairs of a residual output and a label written after it. An arc's negative output points at one. */
  private readonly joined = new IntList();
  /** The subset whose ending was last worked out, with the weight and the residual output if the input ends there. */
  private endingSubset = -1;
  private endingWeight = 0;
  private endingOutput = EMPTY_STRING;
  /** For each subset, the subset and the label that first led to it. */
  private readonly parent: IntList;
  private readonly label: IntList;
  private readonly scratch = new ImplicitArcs();
  private expanding = NO_PARENT;
  private interval = CHECK_EVERY;
  private nextCheck = CHECK_EVERY;

  constructor(
    private readonly source: ImplicitFst,
    delta: number,
  ) {
    this.semiring = source.semiring;
    this.start = source.start;
    this.sizeHint = source.sizeHint;
    this.basesHint = source.basesHint;
    const capacity = Math.ceil(ELEMENTS_PER_ARC * source.sizeHint);
    this.subsets = new Subsets(new Quantizer(source.semiring, delta), capacity);
    this.parent = new IntList(source.sizeHint >> 2);
    this.label = new IntList(source.sizeHint >> 2);
  }

  final(base: number, tag: number): number {
    if (base >= 0) return this.source.final(base, tag);
    if (this.endingSubset !== ~base) this.findEnding(~base);
    return this.endingOutput === EMPTY_STRING ? this.endingWeight : this.semiring.zero;
  }

  expand(base: number, tag: number, into: ImplicitArcs): void {
    this.expandAndTrace(base, tag, into);
    if (this.parent.length < this.nextCheck) return;
    this.check(this.parent.length - 1);
    this.nextCheck = this.parent.length + this.interval;
  }

  private expandAndTrace(base: number, tag: number, into: ImplicitArcs): void {
    const firstArc = into.length;
    this.expanding = base < 0 ? ~base : NO_PARENT;
    this.addArcs(base, tag, into);
    for (let arc = firstArc; this.parent.length < this.subsets.size; arc++) {
      if (~into.base[arc] !== this.parent.length) continue;
      this.parent.push(this.expanding);
      this.label.push(into.input[arc]);
    }
  }

  private addArcs(base: number, tag: number, into: ImplicitArcs): void {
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
    // The tag is a hint of where the subset lies. The middle element's base spreads subsets evenly, whereas a few
    // states, such as a grammar's end, come last in very many.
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

  /** Names `residual` followed by `label`. Its first label is usually written at once, so it is not interned yet. */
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

  /** Throws if reading `label`, or ε at the end of the input, has reached one state with two residual outputs. */
  private requireSame(label: number, oneOutput: number, another: number): void {
    if (oneOutput !== another) throw this.twoOutputs(label, oneOutput, another);
  }

  // Apart from `requireSame`, whose every call would otherwise allocate a context for these closures.
  private twoOutputs(label: number, oneOutput: number, another: number): NotDeterminizable {
    const path = this.lineage(this.expanding).map((subset) => this.label.values[subset]);
    const outputs = [oneOutput, another].map((string) => this.strings.labels(string));
    return new NotDeterminizable({ kind: 'two outputs', input: [...path, label].slice(-MAX_SHOWN), outputs });
  }

  /** A subset's ancestors, oldest first, and itself. */
  private lineage(subset: number): number[] {
    const chain: number[] = [];
    for (let at = subset; at !== NO_PARENT && chain.length < MAX_ANCESTORS; at = this.parent.values[at])
      chain.push(at);
    return chain.reverse();
  }

  private check(newest: number): void {
    const chain = this.lineage(newest);
    const placeOf = new Map<number, number>();
    let wasCostly = chain.length > CHECK_EVERY / 16;
    for (let place = chain.length - 1, tried = 0; place >= 0 && tried < 4; place--) {
      const states = this.hashOfStates(chain[place]);
      const later = placeOf.get(states);
      placeOf.set(states, place);
      if (later === undefined) continue;
      const loop = chain.slice(place + 1, later + 1).map((subset) => this.label.values[subset]);
      this.repeat(chain[place], loop);
      wasCostly = true;
      tried++;
    }
    if (wasCostly) this.interval *= 2;
  }

  private hashOfStates(subset: number): number {
    const { subsets } = this;
    let hash = 0;
    for (let at = subsets.begin(subset); at < subsets.end(subset); at++)
      hash = mix(mix(hash, subsets.base[at]), subsets.tag[at]);
    return hash;
  }

  /** Reads `loop` over and over from `from`, and throws if the residuals grow steadily. */
  private repeat(from: number, loop: number[]): void {
    const reached = new Set([from]);
    const written: number[] = [];
    let subset = from;
    const settlesWithin = (turns: number): boolean => {
      for (let turn = 0; turn < turns; turn++) {
        for (const label of loop) {
          this.expandAndTrace(~subset, 0, this.scratch.clear());
          const arc = this.scratch.input.subarray(0, this.scratch.length).lastIndexOf(label);
          if (arc < 0 || this.scratch.base[arc] >= 0) return true;
          if (written.length < loop.length) written.push(this.scratch.output[arc]);
          subset = ~this.scratch.base[arc];
        }
        if (reached.has(subset)) return true;
        reached.add(subset);
      }
      return false;
    };
    const residuals = [this.residuals(subset)];
    while (residuals.length < 3) {
      if (settlesWithin(TURNS)) return;
      residuals.push(this.residuals(subset));
    }
    const [first, middle, last] = residuals;
    const grows = (measure: 'delay' | 'spread'): boolean =>
      middle[measure] > first[measure] &&
      last[measure] - middle[measure] >= 0.95 * (middle[measure] - first[measure]);
    if (grows('delay'))
      throw new NotDeterminizable({ kind: 'endless delay', input: loop, outputs: last.outputs });
    // A gap in weight stops growing if a detour from the cheaper loop overtakes the dearer one, so it gets more turns.
    const turnCost = loop.length * (this.subsets.end(from) - this.subsets.begin(from));
    if (grows('spread') && !settlesWithin(PATIENCE / turnCost)) {
      throw new NotDeterminizable({ kind: 'endless weight', input: loop, outputs: [written] });
    }
  }

  private residuals(subset: number): { delay: number; spread: number; outputs: number[][] } {
    const { subsets, strings } = this;
    const [begin, end] = [subsets.begin(subset), subsets.end(subset)];
    const weights = subsets.residualWeight.slice(begin, end).sort();
    const [least, most] = [weights[0], weights[weights.length - 1]];
    const longestFirst = [...new Set(subsets.residualOutput.subarray(begin, end))];
    longestFirst.sort((a, b) => strings.length(b) - strings.length(a));
    const rival =
      longestFirst.find((string) => strings.first(string) !== strings.first(longestFirst[0])) ??
      longestFirst[0];
    return {
      delay: strings.length(longestFirst[0]),
      spread: this.semiring.zero === 0 ? Math.log(most / least) : most - least,
      outputs: [longestFirst[0], rival].map((string) => strings.labels(string)),
    };
  }
}

function isDeterministic({ input, length }: ImplicitArcs, first: number): boolean {
  for (let arc = first + 1; arc < length; arc++) if (input[arc - 1] >= input[arc]) return false;
  return true;
}
