import type { Fst } from '../fst/fst.js';
import { InputError } from '../support/errors.js';
import { BeamSearch, type Hypothesis } from './beam-search.js';
import type { Utterance } from './scores/utterance.js';
import { kindOfScores, searchDefaults } from './search-defaults.js';
import { wordLattice } from './word-lattice.js';

/** How `decode` searches. By default the beam is 16, and any number of states may be active. */
export interface DecodeOptions {
  /** The kind of acoustic model. By default `ctc` if every frame's scores are log posteriors, or else `hmm`. */
  model?: 'ctc' | 'chain' | 'hmm';
  /** By default 1 for a CTC or chain model, or else 0.1. */
  acousticScale?: number;
  beam?: number;
  maxActive?: number;
  /** If given, the result has a word lattice of the sentences within this cost of the best. */
  latticeBeam?: number;
}

/**
 * Returns the best words that a Viterbi beam search finds in a graph, stored or computed on demand.
 *
 * Requires costs for weights, and `numFrames × numPdfs` scores, frame by frame. Input label `n` takes column `n - 1`.
 *
 * Cost: for each frame, the arcs of the states within the beam.
 *
 * @example
 * const scores = { numFrames: 2, numPdfs: 2, logLikelihoods: Float32Array.of(-1, -9, -9, -2) };
 * const { words, cost } = decode(linearAcceptor([1, 2]), scores, { acousticScale: 1 });
 * words; // => [1, 2]
 * cost; // => 3
 */
export function decode(graph: Fst, scores: Omit<Utterance, 'id'>, options: DecodeOptions = {}): Hypothesis {
  const { numFrames, numPdfs, logLikelihoods } = scores;
  if (logLikelihoods.length !== numFrames * numPdfs)
    throw new InputError({ cause: `the scores are not ${numFrames} frames of ${numPdfs}` });
  const usual = searchDefaults(options.model ?? kindOfScores(scores));
  const { acousticScale = usual.acousticScale, beam = usual.beam, maxActive = usual.maxActive } = options;
  const pdfOf = Int32Array.from({ length: numPdfs + 1 }, (_, label) => label - 1);
  const keepsLattice = options.latticeBeam !== undefined;
  const found = new BeamSearch(graph, pdfOf, { acousticScale, beam, maxActive, keepsLattice }).decode(scores);
  return { ...found, lattice: found.lattice && wordLattice(found.lattice, options.latticeBeam as number) };
}
