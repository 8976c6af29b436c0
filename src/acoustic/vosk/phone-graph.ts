import { EPSILON } from '../../fst/fst.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { FstPacker } from '../../fst/packer.js';
import { TROPICAL } from '../../fst/semiring.js';
import { InputError } from '../../support/errors.js';
import { PairMap } from '../../support/pair-map.js';
import { SequenceTable } from '../../support/sequence-table.js';
import { type HmmState, type HmmTransition, leavingProbability, transitionsOf } from '../acoustic-model.js';

/** A finished H ∘ C ∘ L with one arc for each phone. What is left of its costs is the dictionary's. */
export interface PhoneGraph {
  /** It starts in state 0. The input label `n + 1` stands for the nth of `hmms`, and ε for any disambiguation symbol. */
  fst: PackedFst;
  /** The distinct HMMs, each as a sequence of the model's states. */
  hmms: SequenceTable;
  /** The phone of each input label, and 0 for ε. */
  phoneOf: number[];
  /** The scale that the self-loops were added with. */
  selfLoopScale: number;
}

/** The output label of an arc that would have to write more than one word. */
export const SEVERAL_WORDS = -1;

/** No HMM has this many states, so a longer walk is going round a cycle. */
const MAX_STEPS = 200;

/** A transition from one HMM state to the very next. */
interface Step {
  state: number;
  cost: number;
}

/**
 * Takes the HMMs out of a graph of transition-ids, whoever built it. It follows only the path that visits each state of
 * an HMM once, in order, and takes that path's cost off again.
 *
 * Requires a transition scale of 1. O(V + E).
 */
export function phoneGraphOf(HCL: PackedFst, states: readonly HmmState[], file: string): PhoneGraph {
  const { firstArc, input, output, weight, next } = HCL;
  const leadsOn = ({ exits, position }: HmmState): boolean =>
    exits.some(({ label, to }) => label !== EPSILON && to === position + 1);
  if (!states.every(leadsOn)) {
    const cause = "the model's HMMs cannot be crossed state by state, so its dictionary cannot be recovered";
    throw new InputError({ file, cause, remedy: 'Use the format "kaldi", with a tree and a dictionary' });
  }
  const selfLoopScale = selfLoopScaleOf(HCL, states);
  const steps = stepsByLabel(states, selfLoopScale);
  const packer = new FstPacker(TROPICAL, HCL.numStates, HCL.numArcs);
  const [hmms, phoneOf] = [new SequenceTable(), [0]];
  const [numbers, sources] = [new PairMap(HCL.numStates), [] as number[]];
  const numberOf = (state: number): number => {
    const number = numbers.intern(state, 0);
    sources[number] = state;
    return number;
  };

  /** The HMM states passed since the last phone ended. */
  const hmm: number[] = [];
  const walk = (from: number, word: number, cost: number, numSteps: number): void => {
    if (numSteps > MAX_STEPS) throw foreignGraph(file);
    for (let arc = firstArc[from]; arc < firstArc[from + 1]; arc++) {
      const isSilent = input[arc] === EPSILON || input[arc] >= steps.length;
      const step = steps[input[arc]];
      if (!isSilent && !step) continue;
      const written = word === EPSILON || output[arc] === EPSILON ? word + output[arc] : SEVERAL_WORDS;
      const total = cost + weight[arc] - (step?.cost ?? 0);
      if (!step) {
        if (hmm.length === 0) packer.addArc(EPSILON, written, total, numberOf(next[arc]));
        else walk(next[arc], written, total, numSteps + 1);
        continue;
      }
      const { phone, position, hmmLength } = states[step.state];
      if (position !== hmm.length || (position > 0 && states[hmm[0]].phone !== phone))
        throw foreignGraph(file);
      if (hmm.push(step.state) < hmmLength) {
        walk(next[arc], written, total, numSteps + 1);
      } else {
        const label = hmms.intern(hmm) + 1;
        phoneOf[label] = phone;
        packer.addArc(label, written, total, numberOf(next[arc]));
      }
      hmm.pop();
    }
  };
  for (numberOf(HCL.start); packer.numStates < sources.length; ) {
    const source = sources[packer.numStates];
    walk(source, EPSILON, 0, 0);
    packer.endState(HCL.final(source));
  }
  return { fst: packer.finish(0), hmms, phoneOf, selfLoopScale };
}

/** Self-loops are added after weight pushing, so the cost of any one of them reveals the scale. */
function selfLoopScaleOf({ input, weight }: PackedFst, states: readonly HmmState[]): number {
  const loops = new Map(states.flatMap(({ loop }) => (loop ? [[loop.label, loop] as const] : [])));
  const arc = input.findIndex((label) => (loops.get(label)?.probability ?? 1) < 0.99);
  if (arc < 0) return 0;
  const { probability } = loops.get(input[arc]) as HmmTransition;
  return Number((weight[arc] / -Math.log(probability)).toPrecision(4));
}

/** Indexed by transition-id. It covers them all, so any label past its end is a disambiguation symbol. */
function stepsByLabel(states: readonly HmmState[], selfLoopScale: number): (Step | undefined)[] {
  const steps: (Step | undefined)[] = [undefined];
  for (const [index, state] of states.entries()) {
    const leaving = leavingProbability(state);
    for (const { label, probability, to } of transitionsOf(state)) {
      const cost = -Math.log(probability / leaving) - selfLoopScale * Math.log(leaving);
      if (label !== EPSILON) steps[label] = to === state.position + 1 ? { state: index, cost } : undefined;
    }
  }
  return steps;
}

/** For a graph whose labels make no sense as the model's transitions. */
export function foreignGraph(file: string): InputError {
  const cause = "its paths do not spell the HMMs of the model's final.mdl";
  return new InputError({ file, cause, remedy: 'Take both files from the same download' });
}
