import { InputError } from '../../../support/errors.js';
import { SequenceTable } from '../../../support/sequence-table.js';
import { EPSILON, type Fst, NO_STATE } from '../../fst.js';
import type { ImplicitArcs, ImplicitFst } from '../../implicit-fst.js';
import { OnDemandFst } from '../../on-demand.js';
import type { PackedFst } from '../../packed-fst.js';
import { commonSemiring, type Semiring } from '../../semiring.js';

export interface ReplaceOptions {
  /** Which of its labels an arc keeps when it becomes the way into a rule. By default neither. */
  keepOnCall?: 'input' | 'output' | 'both' | 'neither';
  /** The labels of the way back out. By default ε. */
  onReturn?: { input: number; output: number };
}

/** A rule uses itself with more to follow, so no finite machine can stand for it. */
class EndlessRecursion extends InputError {
  constructor(readonly rule: number) {
    super({ cause: `the rule ${rule} uses itself other than at its very end, so its expansion has no end` });
  }
}

/**
 * Returns the rule `root` with each arc whose output names a rule replaced by that rule's machine, computed on
 * demand.
 *
 * Requires rules of one semiring, none named by ε. A rule may use itself only as its last step.
 *
 * Cost: O(1) a state beyond its arcs. The number of states can be exponential in how deeply rules nest.
 *
 * @example
 * const rules = new Map([[100, linearAcceptor([1, 101])], [101, linearAcceptor([2, 3])]]);
 * bestPaths(replace(rules, 100))[0].input; // => [1, 2, 3]
 */
export function replace(
  rules: ReadonlyMap<number, PackedFst>,
  root: number,
  options: ReplaceOptions = {},
): Fst {
  return new OnDemandFst(new Replacement(rules, root, options));
}

const NO_CALLER = -1;

/** A state's base is its state in a rule, and its tag is a frame: that rule, its caller's frame, and where to resume. */
class Replacement implements ImplicitFst {
  readonly semiring: Semiring;
  readonly start: ImplicitFst['start'];
  readonly sizeHint: number;
  readonly basesHint: number;
  private readonly frames = new SequenceTable();

  constructor(
    private readonly rules: ReadonlyMap<number, PackedFst>,
    root: number,
    private readonly options: ReplaceOptions,
  ) {
    const fst = rules.get(root);
    if (!fst || rules.has(EPSILON))
      throw new InputError({ cause: fst ? 'a rule cannot be named by ε' : `there is no rule ${root}` });
    this.semiring = commonSemiring([...rules.values()]);
    this.sizeHint = [...rules.values()].reduce((sum, rule) => sum + 2 * rule.numArcs, 0);
    this.basesHint = fst.numStates;
    this.start =
      fst.start === NO_STATE ? undefined : { base: fst.start, tag: this.frames.intern([root, NO_CALLER, 0]) };
  }

  final(state: number, frame: number): number {
    return this.frames.item(frame, 1) === NO_CALLER ? this.ruleOf(frame).final(state) : this.semiring.zero;
  }

  expand(state: number, frame: number, into: ImplicitArcs): void {
    const { keepOnCall = 'neither', onReturn } = this.options;
    const fst = this.ruleOf(frame);
    const [, caller, resume] = this.frames.get(frame);
    if (caller !== NO_CALLER && fst.isFinal(state)) {
      into.add(onReturn?.input ?? EPSILON, onReturn?.output ?? EPSILON, fst.final(state), resume, caller);
    }
    const { input, output, weight, next } = fst;
    for (let arc = fst.firstArc[state]; arc < fst.firstArc[state + 1]; arc++) {
      const callee = this.rules.get(output[arc]);
      if (!callee) {
        into.add(input[arc], output[arc], weight[arc], next[arc], frame);
      } else if (callee.start !== NO_STATE) {
        // A call with nothing after it need not come back, which is what lets right recursion end.
        const isLastStep = !onReturn && fst.outDegree(next[arc]) === 0;
        const calleeFrame = isLastStep
          ? this.frames.intern([output[arc], caller, resume])
          : this.call(output[arc], frame, next[arc]);
        const read = keepOnCall === 'input' || keepOnCall === 'both' ? input[arc] : EPSILON;
        const written = keepOnCall === 'output' || keepOnCall === 'both' ? output[arc] : EPSILON;
        const total = isLastStep ? this.semiring.times(weight[arc], fst.final(next[arc])) : weight[arc];
        into.add(read, written, total, callee.start, calleeFrame);
      }
    }
  }

  /** Pushes a frame. If the same call is already on the stack, the recursion has no end. */
  private call(rule: number, frame: number, resume: number): number {
    const { frames } = this;
    for (let at = frame; frames.item(at, 1) !== NO_CALLER; at = frames.item(at, 1)) {
      const isSameCall =
        frames.item(at, 2) === resume && this.ruleOf(frames.item(at, 1)) === this.ruleOf(frame);
      if (isSameCall) throw new EndlessRecursion(frames.item(frame, 0));
    }
    return frames.intern([rule, frame, resume]);
  }

  private ruleOf(frame: number): PackedFst {
    return this.rules.get(this.frames.item(frame, 0)) as PackedFst;
  }
}
