import { CtcModel } from '../acoustic/index.js';
import { EPSILON } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import type { LexiconFst } from '../lexicon/index.js';
import { LimitError } from '../support/errors.js';
import { formatBytes, grouped } from '../support/text.js';
import type { Target } from '../targets/target.js';
import type { Plan } from './plan.js';

/** Fitted to the benchmark's graphs and the reference models; docs/reference/limits.md says how well. */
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
  /** The share of the memory that a smaller grammar would not save. */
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

// Fitted to twelve graphs of letters, phones and word pieces; docs/reference/limits.md says how well.
const STATES_PER_HISTORY_TOKEN = 0.9;
const STATES_PER_MATCH = 0.3;
const STATES_PER_LEXICON_STATE = 0.2;
/** A state of N becomes one after a blank and one after its token, with their loops and the arc between them. */
const TOPOLOGY_ARCS_PER_STATE = 3.1;

/** How much more often a history's words begin alike than if all first tokens were equally likely. */
const FIRST_TOKEN_SKEW = 20;

/** About how many arcs T ∘ det(P̃ ∘ G) has, from one pass over G and one over P̃'s words. */
function guessCtcArcs(G: PackedFst, lexicon: LexiconFst, isCompact: boolean): number {
  const { spellings, numTokens, numFirst, numLast, numOneToken } = measureWords(lexicon);
  // Each history has the end of its last word to itself.
  const tokensBefore = new Int32Array(G.numStates);
  let [numMatches, numBeginningAlike] = [0, 0];
  for (let state = 0; state < G.numStates; state++) {
    let matches = 0;
    for (let arc = G.firstArc[state]; arc < G.firstArc[state + 1]; arc++) {
      const word = G.output[arc];
      if (word === EPSILON || word >= spellings.length) continue;
      matches += spellings[word];
      tokensBefore[G.next[arc]] = numTokens[word];
    }
    numMatches += matches;
    // Only words that begin alike need states to tell them apart, and with many first tokens few do.
    numBeginningAlike += matches * (1 - Math.exp((-FIRST_TOKEN_SKEW * matches) / Math.max(numFirst, 1)));
  }
  const numStates =
    STATES_PER_HISTORY_TOKEN * tokensBefore.reduce((sum, count) => sum + count, 0) +
    STATES_PER_MATCH * numBeginningAlike +
    STATES_PER_LEXICON_STATE * lexicon.fst.numStates;
  const numArcs = numStates + numMatches;
  // In the standard topology a token can follow a blank or another token, and at the unigram state any word's last.
  // There a word of one token has an arc of its own, beside the arc for the words that begin with it.
  return Math.round(
    TOPOLOGY_ARCS_PER_STATE * numStates +
      (isCompact ? numArcs : 2 * numArcs + (numFirst + numOneToken) * numLast),
  );
}

/** For each word, how many spellings it has and their total length; and how many tokens begin, end and are words. */
function measureWords({ fst: P, disambig }: LexiconFst): {
  spellings: Int32Array;
  numTokens: Int32Array;
  numFirst: number;
  numLast: number;
  numOneToken: number;
} {
  const { firstArc, input, output, next } = P;
  const numWords = 1 + output.reduce((last, word) => Math.max(last, word), 0);
  const [spellings, numTokens] = [new Int32Array(numWords), new Int32Array(numWords)];
  const [first, last, isDisambig] = [new Set<number>(), new Set<number>(), new Set(disambig)];
  let numOneToken = 0;
  for (let arc = 0; arc < P.numArcs; arc++) {
    if (output[arc] === EPSILON) continue;
    let [length, token] = [1, input[arc]];
    for (let state = next[arc]; !P.isFinal(state) && P.outDegree(state) > 0; state = next[firstArc[state]]) {
      const isPhoneLoop = next[firstArc[state]] === state;
      if (isPhoneLoop || isDisambig.has(input[firstArc[state]])) break;
      token = input[firstArc[state]];
      length++;
    }
    spellings[output[arc]]++;
    numTokens[output[arc]] += length;
    first.add(input[arc]);
    last.add(token);
    if (length === 1) numOneToken++;
  }
  return { spellings, numTokens, numFirst: first.size, numLast: last.size, numOneToken };
}
