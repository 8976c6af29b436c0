import { EPSILON } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import type { LexiconFst } from '../lexicon/lexicon-fst.js';

// Fitted to twelve graphs of letters, phones and word pieces; docs/limits.md says how well.
const STATES_PER_HISTORY_TOKEN = 0.9;
const STATES_PER_MATCH = 0.3;
const STATES_PER_LEXICON_STATE = 0.2;
/** A state of N becomes one after a blank and one after its token, with their loops and the arc between them. */
const TOPOLOGY_ARCS_PER_STATE = 3.1;

/** How much more often a history's words begin alike than if all first tokens were equally likely. */
const FIRST_TOKEN_SKEW = 20;

/** About how many arcs T ∘ det(P̃ ∘ G) has, from one pass over G and one over P̃'s words. */
export function guessCtcArcs(G: PackedFst, lexicon: LexiconFst, isCompact: boolean): number {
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
