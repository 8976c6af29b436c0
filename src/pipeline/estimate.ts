import { LimitError } from '../support/errors.js';
import { formatBytes, grouped } from '../support/text.js';
import type { Target } from '../targets/target.js';
import type { Plan } from './plan.js';

/** Fitted to the benchmark's graphs and the reference models; docs/limits.md says how well. */
const NODE_BYTES = 90e6;
const BYTES_PER_LEXICON_ARC = 550;
const BYTES_PER_ARC = 38;
const ARCS_PER_GRAMMAR_ARC = 1.2;
const ARCS_PER_HISTORY_PHONE = 0.9;

export interface Estimate {
  arcs: number;
  memoryBytes: number;
}

/** A rough size for the graph and its build, from G, P̃ and the shape of the model. */
export function estimate({ grammar, lexicon, model, words }: Plan, target: Target): Estimate {
  const G = target.composesGrammar ? { numStates: 1, numArcs: words.size } : grammar;
  const hmmLength = model.typicalHmmLength;
  const contextFactor = 1.35 ** (Math.min(model.contextWidth, 5) - 1);
  const phoneArcs =
    ARCS_PER_GRAMMAR_ARC * G.numArcs + ARCS_PER_HISTORY_PHONE * (6 * G.numStates + lexicon.fst.numStates / 2);
  const arcs = Math.round(phoneArcs * (0.55 + 0.75 * hmmLength) * contextFactor);
  return {
    arcs,
    memoryBytes: NODE_BYTES + BYTES_PER_LEXICON_ARC * lexicon.fst.numArcs + BYTES_PER_ARC * arcs,
  };
}

/** Refuses a build that would not fit, and says how large a grammar would. */
export function requireRoom({ arcs, memoryBytes }: Estimate, grammarArcs: number, maxMemory: number): void {
  if (memoryBytes <= maxMemory) return;
  const fixed = memoryBytes - BYTES_PER_ARC * arcs;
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

const TYPICAL_FIXED_BYTES = 200e6;
const TYPICAL_BYTES_PER_NGRAM = 450;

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
