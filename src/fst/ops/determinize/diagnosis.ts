import { IntList } from '../../../support/arrays.js';
import { mix } from '../../../support/hash.js';
import { ImplicitArcs, type ImplicitFst } from '../../implicit-fst.js';
import { Quantizer } from '../../quantizer.js';
import { Determinization } from './determinization.js';
import { MAX_SHOWN, NotDeterminizable } from './obstacle.js';
import { DistinctSubsets } from './subsets.js';

// These limits are judgements, with no measurement on record. Larger ones report a failure later. Smaller ones
// check more often, or risk taking a slow but finite growth for an endless one.

/** New subsets between checks, at first. */
const CHECK_EVERY = 1024;
/** How far back a check looks for a loop. */
const MAX_ANCESTORS = 4096;
/** Turns of a loop between two looks at its residuals. */
const TURNS = 64;
/** About how many subset elements to expand before a growing gap in weight counts as endless. */
const PATIENCE = 500_000;
const NO_PARENT = -1;
/**
 * How many subset elements to reserve room for, for each source arc. A judgement, with no measurement on record: it
 * only sizes the first arrays.
 */
const ELEMENTS_PER_ARC = 0.65;

/**
 * A determinization that fails instead of running for ever.
 *
 * Only a chain of stored subsets can be endless. Now and then the newest one's ancestors are searched for two with
 * the same states, and the input between them is repeated. If the residuals grow by as much in the later turns as
 * in the earlier ones, the machine lacks the twins property.
 *
 * Say that states 1 and 2 both loop on `a`, at costs 1 and 2. Their residual weights go (0, 1), (0, 2), (0, 3) and
 * so on. Every turn makes a new subset of the same two states.
 */
export class WatchedDeterminization extends Determinization {
  /** For each subset, the subset and the label that first led to it. */
  private readonly parent = new IntList(this.sizeHint >> 2);
  private readonly label = new IntList(this.sizeHint >> 2);
  private readonly scratch = new ImplicitArcs();
  private expanding = NO_PARENT;
  private interval = CHECK_EVERY;
  private nextCheck = CHECK_EVERY;

  constructor(source: ImplicitFst, delta: number) {
    const capacity = Math.ceil(ELEMENTS_PER_ARC * source.sizeHint);
    super(source, new DistinctSubsets(new Quantizer(source.semiring, delta), capacity));
  }

  override expand(base: number, tag: number, into: ImplicitArcs): void {
    this.expandAndTrace(base, tag, into);
    if (this.parent.length < this.nextCheck) return;
    this.check(this.parent.length - 1);
    this.nextCheck = this.parent.length + this.interval;
  }

  protected override conflict(label: number, oneOutput: number, another: number): never {
    const path = this.lineage(this.expanding).map((subset) => this.label.values[subset]);
    const outputs = [oneOutput, another].map((string) => this.strings.labels(string));
    throw new NotDeterminizable({ kind: 'two outputs', input: [...path, label].slice(-MAX_SHOWN), outputs });
  }

  private expandAndTrace(base: number, tag: number, into: ImplicitArcs): void {
    const firstArc = into.length;
    this.expanding = base < 0 ? ~base : NO_PARENT;
    super.expand(base, tag, into);
    for (let arc = firstArc; this.parent.length < this.subsets.size; arc++) {
      if (~into.base[arc] !== this.parent.length) continue;
      this.parent.push(this.expanding);
      this.label.push(into.input[arc]);
    }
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
      this.repeat(
        chain[place],
        chain.slice(place + 1, later + 1).map((subset) => this.label.values[subset]),
      );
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
    // A gap in weight stops growing if a detour from the cheaper loop overtakes the dearer one, so it gets longer.
    const turnCost = loop.length * (this.subsets.end(from) - this.subsets.begin(from));
    if (grows('spread') && !settlesWithin(PATIENCE / turnCost)) {
      throw new NotDeterminizable({ kind: 'endless weight', input: loop, outputs: [written] });
    }
  }

  private residuals(subset: number): { delay: number; spread: number; outputs: number[][] } {
    const { subsets, strings } = this;
    const weights = subsets.residualWeight.slice(subsets.begin(subset), subsets.end(subset)).sort();
    const longestFirst = [
      ...new Set(subsets.residualOutput.subarray(subsets.begin(subset), subsets.end(subset))),
    ];
    longestFirst.sort((a, b) => strings.length(b) - strings.length(a));
    const rival =
      longestFirst.find((string) => strings.first(string) !== strings.first(longestFirst[0])) ??
      longestFirst[0];
    return {
      delay: strings.length(longestFirst[0]),
      spread:
        this.semiring.zero === 0
          ? Math.log(weights[weights.length - 1] / weights[0])
          : weights[weights.length - 1] - weights[0],
      outputs: [longestFirst[0], rival].map((string) => strings.labels(string)),
    };
  }
}
