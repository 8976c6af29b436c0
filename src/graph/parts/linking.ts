import { EPSILON, type Fst, NO_STATE } from '../../fst/fst.js';
import type { ImplicitArcs, ImplicitFst } from '../../fst/implicit-fst.js';
import { OnDemandFst } from '../../fst/on-demand.js';
import { filterArcs } from '../../fst/ops/map-arcs.js';
import { trim } from '../../fst/ops/trim.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { TROPICAL } from '../../fst/semiring.js';
import {
  BEGIN,
  contextOf,
  END,
  FIRST_JUNCTION,
  isKaldiCode,
  type JunctionCode,
  junctionLabel,
  KALDI_JUNCTION_WEIGHT,
  REENTER,
  symbolOf,
} from '../../io/junction-labels.js';
import { groupBy } from '../../support/arrays.js';
import { PairMap } from '../../support/pair-map.js';

/** A part's machine, and the parts that fill its slots, by their symbols. A slot that is switched off has none. */
export interface LinkedPart {
  fst: PackedFst;
  slots: Map<number, LinkedPart>;
}

/**
 * Returns the graph that parts stand for, computed on demand: the dynamic replacement of Mohri, "Statistical Natural
 * Language Processing", section 4.3.7, with phonetic context. It may have dead ends, where a part was left for a phone
 * that the next does not begin with.
 *
 * Requires parts that number their words alike, and none of which uses itself. O(1) a state beyond its arcs.
 */
export function linkParts(top: LinkedPart, code: JunctionCode): Fst {
  return new OnDemandFst(new Linking(top, code));
}

/**
 * A part with no path through the slots of these symbols. Left in, the words before such a slot could crowd out of a
 * search's beam all the sentences that can end. O(V + E), unless there are none.
 */
export function withoutCalls(fst: PackedFst, code: JunctionCode, symbols: number[]): PackedFst {
  if (symbols.length === 0) return fst;
  const finalWeight = fst.finalWeight.map((weight) => (weight === KALDI_JUNCTION_WEIGHT ? Infinity : weight));
  const isKept = (arc: number): boolean =>
    fst.input[arc] < FIRST_JUNCTION || !symbols.includes(symbolOf(code, fst.input[arc]));
  return trim(filterArcs(fst.with({ finalWeight }), isKept));
}

/** A frame of the call stack: one use of a part, with its caller's frame and the state at which the caller resumes. */
interface Frame {
  part: LinkedPart;
  caller: number;
  resume: number;
  /**
   * While a path is between two parts, the junction by which it must enter `part`, perhaps after ε-arcs. Otherwise ε.
   */
  wanted: number;
  /** The frame that the path is in once it has taken the `wanted` junction. */
  entered: number;
}

const TOP = 0;

/** A state's base is its state in a part, and its tag is a frame. */
class Linking implements ImplicitFst {
  readonly semiring = TROPICAL;
  readonly start: ImplicitFst['start'];
  readonly sizeHint: number;
  readonly basesHint: number;
  private readonly frames: Frame[];
  /** Frames are interned: a call's by its part, caller and `resume`, and a seeker by its `entered` and `wanted`. */
  private readonly callees = new Map<LinkedPart, PairMap>();
  private readonly seekers = new PairMap();
  /** A state that enters a part can have an arc for each pair of phones, so these are indexed by label. */
  private readonly entries = new Map<PackedFst, Map<number, Map<number, number[]>>>();

  constructor(
    top: LinkedPart,
    private readonly code: JunctionCode,
  ) {
    this.frames = [{ part: top, caller: TOP, resume: NO_STATE, wanted: EPSILON, entered: TOP }];
    this.start = top.fst.start === NO_STATE ? undefined : { base: top.fst.start, tag: TOP };
    this.sizeHint = 2 * top.fst.numArcs;
    this.basesHint = top.fst.numStates;
  }

  final(state: number, frame: number): number {
    const weight = frame === TOP ? this.frames[TOP].part.fst.final(state) : Infinity;
    return weight === KALDI_JUNCTION_WEIGHT ? Infinity : weight;
  }

  expand(state: number, frame: number, into: ImplicitArcs): void {
    const { part, wanted, entered } = this.frames[frame];
    const { firstArc, input, output, weight, next } = part.fst;
    if (wanted === EPSILON) {
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
        if (input[arc] < FIRST_JUNCTION) into.add(input[arc], output[arc], weight[arc], next[arc], frame);
        else this.leave(arc, frame, into);
      }
      return;
    }
    const arcsWith = this.entriesOf(part.fst, state);
    for (const arc of arcsWith.get(EPSILON) ?? [])
      into.add(EPSILON, output[arc], weight[arc], next[arc], frame);
    for (const arc of arcsWith.get(wanted) ?? [])
      into.add(EPSILON, output[arc], weight[arc], next[arc], entered);
  }

  private leave(arc: number, frame: number, into: ImplicitArcs): void {
    const { code } = this;
    const { part, caller, resume } = this.frames[frame];
    const { input, output, weight, next } = part.fst;
    const [symbol, context] = [symbolOf(code, input[arc]), contextOf(code, input[arc])];
    const cross = (wayIn: number, state: number, target: number, cost: number): void => {
      // Each part guessed the phone across the cut, and was weighted as if choosing evenly. This refunds that cost.
      const numGuesses = isKaldiCode(code) ? this.frames[target].part.fst.outDegree(state) : code.stride;
      const seeker = this.seeker(target, junctionLabel(code, wayIn, context));
      into.add(EPSILON, output[arc], cost - Math.log(numGuesses), state, seeker);
    };
    const callee = part.slots.get(symbol);
    if (symbol === END) cross(REENTER, resume, caller, weight[arc] + part.fst.final(next[arc]));
    else if (callee && callee.fst.start !== NO_STATE)
      cross(BEGIN, callee.fst.start, this.call(callee, frame, next[arc]), weight[arc]);
  }

  private call(part: LinkedPart, caller: number, resume: number): number {
    const { frames, callees } = this;
    if (!callees.has(part)) callees.set(part, new PairMap());
    const frame = (callees.get(part) as PairMap).getOrSet(caller, resume, frames.length);
    if (frame === frames.length) frames.push({ part, caller, resume, wanted: EPSILON, entered: frame });
    return frame;
  }

  private seeker(entered: number, wanted: number): number {
    const { frames } = this;
    const frame = this.seekers.getOrSet(entered, wanted, frames.length);
    if (frame === frames.length) frames.push({ ...frames[entered], wanted });
    return frame;
  }

  private entriesOf(fst: PackedFst, state: number): Map<number, number[]> {
    const byState = this.entries.get(fst) ?? new Map<number, Map<number, number[]>>();
    const known = byState.get(state);
    if (known) return known;
    const arcs = Array.from({ length: fst.outDegree(state) }, (_, i) => fst.firstArc[state] + i);
    const byLabel = groupBy(arcs, (arc) => fst.input[arc]);
    this.entries.set(fst, byState.set(state, byLabel));
    return byLabel;
  }
}
