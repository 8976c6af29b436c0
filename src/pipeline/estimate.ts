import type { PackedFst } from '../fst/packed-fst.js';
import { LimitError } from '../support/errors.js';
import { formatBytes, grouped } from '../support/text.js';
import type { Plan } from './plan.js';

/** Fitted to the benchmark's graphs and the reference models; docs/limits.md says how well. */
const NODE_BYTES = 100e6;
const BYTES_PER_ARC = 36;
const ARCS_PER_GRAMMAR_ARC = 1.2;
const ARCS_PER_HISTORY_PHONE = 0.9;

export interface Estimate {
  arcs: number;
  memoryBytes: number;
}

/** A rough size for the graph and its build, from G, P̃ and the shape of the model. */
export function estimate(G: PackedFst, { lexicon, model }: Plan): Estimate {
  const hmmLength = model.typicalHmmLength;
  const contextFactor = 1.35 ** (Math.min(model.contextWidth, 5) - 1);
  const phoneArcs =
    ARCS_PER_GRAMMAR_ARC * G.numArcs + ARCS_PER_HISTORY_PHONE * (6 * G.numStates + lexicon.fst.numStates / 2);
  const arcs = Math.round(phoneArcs * (0.55 + 0.75 * hmmLength) * contextFactor);
  return { arcs, memoryBytes: NODE_BYTES + BYTES_PER_ARC * arcs };
}

/** Refuses a build that would not fit, and says how large a grammar would. */
export function requireRoom({ arcs, memoryBytes }: Estimate, grammarArcs: number, maxMemory: number): void {
  if (memoryBytes <= maxMemory) return;
  const fitting = (grammarArcs * (maxMemory - NODE_BYTES)) / (memoryBytes - NODE_BYTES);
  const smaller =
    fitting >= 1
      ? `Prune the grammar from ${rough(grammarArcs)} to about ${rough(fitting)} n-grams, or allow`
      : 'Allow';
  throw new LimitError({
    cause: `a graph of about ${rough(arcs)} arcs needs about ${formatBytes(memoryBytes)} to build, and the limit is ${formatBytes(maxMemory)}`,
    remedy: `${smaller} that much with --max-memory`,
  });
}

function rough(count: number): string {
  return grouped(Math.round(Number(count.toPrecision(2))));
}
