import { CtcModel } from '../acoustic/ctc/model.js';
import { LimitError } from '../support/errors.js';
import { formatBytes, grouped } from '../support/text.js';
import type { Target } from '../targets/target.js';
import { guessCtcArcs } from './ctc-size.js';
import type { Plan } from './plan.js';

/** Fitted to the benchmark's graphs and the reference models; docs/limits.md says how well. */
const NODE_BYTES = 105e6;
const BYTES_PER_LEXICON_ARC = 280;
const BYTES_PER_WORKER = 20e6;
/** An HMM graph is never stored with its self-loops. A CTC graph is stored whole. */
const BYTES_PER_ARC = { hmm: 19, ctc: 22 };
/** A CTC graph is only a few times larger than its G, so the earlier stages weigh more. */
const CTC_BYTES_PER_GRAMMAR_ARC = 50;
const ARCS_PER_GRAMMAR_ARC = 1.2;
const ARCS_PER_HISTORY_PHONE = 0.9;
/** A graph of fewer arcs is built by one thread. */
const WORKERS_FROM_ARCS = 1e6;

export interface Estimate {
  arcs: number;
  memoryBytes: number;
  /** The part of the memory that a smaller grammar would not save. */
  fixedBytes: number;
}

/** A rough size for the graph and its build, from G, P̃ and the shape of the model. */
export function estimate(plan: Plan, target: Target, threads: number): Estimate {
  const { grammar, lexicon, model } = plan;
  const isCtc = model instanceof CtcModel;
  const arcs = isCtc ? guessCtcArcs(grammar, lexicon, model.isCompact) : guessHmmArcs(plan, target);
  const numWorkers = arcs < WORKERS_FROM_ARCS ? 0 : threads - 1;
  const fixedBytes = NODE_BYTES + BYTES_PER_LEXICON_ARC * lexicon.fst.numArcs + BYTES_PER_WORKER * numWorkers;
  const graphBytes = isCtc
    ? BYTES_PER_ARC.ctc * arcs + CTC_BYTES_PER_GRAMMAR_ARC * grammar.numArcs
    : BYTES_PER_ARC.hmm * arcs;
  return { arcs, fixedBytes, memoryBytes: Math.round(fixedBytes + graphBytes) };
}

function guessHmmArcs({ grammar, lexicon, model, words }: Plan, target: Target): number {
  const G = target.composesGrammar ? { numStates: 1, numArcs: words.size } : grammar;
  const contextFactor = 1.35 ** (Math.min(model.contextWidth, 5) - 1);
  const phoneArcs =
    ARCS_PER_GRAMMAR_ARC * G.numArcs + ARCS_PER_HISTORY_PHONE * (6 * G.numStates + lexicon.fst.numStates / 2);
  return Math.round(phoneArcs * (0.55 + 0.75 * model.typicalHmmLength) * contextFactor);
}

/** Refuses a build that would not fit, and says how large a grammar would. */
export function requireRoom(
  { arcs, memoryBytes, fixedBytes: fixed }: Estimate,
  grammarArcs: number,
  maxMemory: number,
): void {
  if (memoryBytes <= maxMemory) return;
  throw new LimitError({
    cause: `a graph of about ${rough(arcs)} arcs needs about ${formatBytes(memoryBytes)} to build, and the limit is ${formatBytes(maxMemory)}`,
    remedy: whatWouldFit((grammarArcs * (maxMemory - fixed)) / (memoryBytes - fixed)),
  });
}

/** For a build that passes its limit unforeseen. The advice is for a triphone model and a large vocabulary. */
export function outOfRoom(stage: string, maxMemory: number): LimitError {
  const cause = `stage ${stage} passed the memory limit of ${formatBytes(maxMemory)}`;
  return new LimitError({
    cause,
    remedy: whatWouldFit((maxMemory - TYPICAL_FIXED_BYTES) / TYPICAL_BYTES_PER_NGRAM),
  });
}

const TYPICAL_FIXED_BYTES = 190e6;
const TYPICAL_BYTES_PER_NGRAM = 180;

function whatWouldFit(numNgrams: number): string {
  const fit =
    numNgrams >= 1
      ? `A grammar of about ${rough(numNgrams)} n-grams would fit. Prune it, or allow`
      : 'No large vocabulary would fit. Allow';
  return `${fit} more with --max-memory`;
}

function rough(count: number): string {
  return grouped(Math.round(Number(count.toPrecision(2))));
}
