// The graph. In: a recipe's sources (`readSources`), or a Kaldi lang folder. Out: what the formula makes of their G, P̃
// and model, ready for a target to write. Begin with formula.ts.

import * as compositions from './compositions.js';
import * as splitting from './split-states.js';

export { composeTopology, foldForDecoder } from './compositions.js';
export { ContextTransducer, rightContextWidth } from './context.js';
export { CtcTopology } from './ctc-topology.js';
export { type Cascade, type Chain, ctcFormula, hmmFormula } from './formula.js';
export { hmmFst } from './hmm.js';
export { checkLabels, isSpoken, KALDI_TABLES, type LangJob, mendSilentCycles, readLang } from './lang.js';
export { type LoopedGraph, PiecePacker, storeLooped } from './looped-graph.js';
export { ghostsFor } from './parts/ghosts.js';
export { Junctions } from './parts/junctions.js';
export { encodeGrammarFst, withGhosts } from './parts/kaldi.js';
export { type LinkedPart, linkParts, withoutCalls } from './parts/linking.js';
export { beginSources, borrowingWarnings, loadSources, type Sources } from './sources.js';

/** The work that the formula's own stages share out among threads. */
export const GRAPH_WORK = [
  compositions.LEXICON_WITH_GRAMMAR,
  compositions.HMMS_WITH_CONTEXTS,
  compositions.HMMS_WITH_STORED_CONTEXTS,
  compositions.TOPOLOGY_WITH_TOKENS,
  splitting.NOTE_A_LOOP,
  splitting.FIND_OTHER_LOOPS,
  splitting.COUNT_COPIES,
  splitting.NUMBER_COPIES,
];
