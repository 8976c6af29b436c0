import type { Utterance } from '../formats/scores/utterance.js';
import type { Fst } from '../fst/fst.js';
import { InputError } from '../support/errors.js';
import { BeamSearch, type Hypothesis } from './beam-search.js';
import { wordLattice } from './word-lattice.js';

export interface DecodeOptions {
  acousticScale?: number;
  beam?: number;
  maxActive?: number;
  /** If given, the result has a word lattice of the sentences within this cost of the best. */
  latticeBeam?: number;
}

export const DECODE_DEFAULTS = { acousticScale: 0.1, beam: 16, maxActive: Infinity };

/** Searches any graph, stored or computed on demand, whose input label `n` takes column `n - 1` of the scores. */
export function decode(graph: Fst, scores: Omit<Utterance, 'id'>, options: DecodeOptions = {}): Hypothesis {
  const { numFrames, numPdfs, logLikelihoods } = scores;
  if (logLikelihoods.length !== numFrames * numPdfs)
    throw new InputError({ cause: `the scores are not ${numFrames} frames of ${numPdfs}` });
  const {
    acousticScale = DECODE_DEFAULTS.acousticScale,
    beam = DECODE_DEFAULTS.beam,
    maxActive = DECODE_DEFAULTS.maxActive,
    latticeBeam,
  } = options;
  const pdfOf = Int32Array.from({ length: numPdfs + 1 }, (_, label) => label - 1);
  const found = new BeamSearch(graph, pdfOf, {
    acousticScale,
    beam,
    maxActive,
    keepsLattice: latticeBeam !== undefined,
  }).decode(scores);
  return { ...found, lattice: found.lattice && wordLattice(found.lattice, latticeBeam as number) };
}
