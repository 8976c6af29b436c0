import type { LabelMeaning } from '../targets/folder/label-table.js';
import type { Report } from '../targets/folder/report.js';
import type { Utterance } from './scores/utterance.js';

/** The kinds of acoustic model whose scores need different weights. `hmm` is a GMM, or a hybrid that is not chain. */
type ModelKind = 'ctc' | 'chain' | 'hmm';

const ACOUSTIC_SCALES: Record<ModelKind, number> = { ctc: 1, chain: 1, hmm: 0.1 };
/** How far from 1 a frame's posteriors may sum. It is wide enough for scores that were stored in half precision. */
const POSTERIOR_TOLERANCE = 0.01;

/** How to search unless the caller says otherwise. */
export function searchDefaults(kind: ModelKind): { acousticScale: number; beam: number; maxActive: number } {
  return { acousticScale: ACOUSTIC_SCALES[kind], beam: 16, maxActive: Infinity };
}

/** The kind of model that a graph's folder was built for. */
export function kindOfGraph(meanings: LabelMeaning[], report: Report | undefined): ModelKind {
  if (report?.settings.blank !== undefined) return 'ctc';
  const isLoop = ({ state, to }: LabelMeaning): boolean => state === to;
  // Only chain models give self-loops pdfs of their own. Older ones are known by their frame_subsampling_factor file.
  const forward = new Set(meanings.filter((meaning) => !isLoop(meaning)).map(({ pdf }) => pdf));
  const hasLoopPdfs = meanings.some((meaning) => isLoop(meaning) && !forward.has(meaning.pdf));
  const isSubsampled = Object.entries(report?.searched ?? {}).some(
    ([path, wasThere]) => wasThere && path.endsWith('frame_subsampling_factor'),
  );
  return hasLoopPdfs || isSubsampled ? 'chain' : 'hmm';
}

/** Guesses the kind from scores alone: a CTC model's are log posteriors, so each frame's probabilities sum to 1. */
export function kindOfScores({ numFrames, numPdfs, logLikelihoods }: Omit<Utterance, 'id'>): ModelKind {
  for (let frame = 0; frame < numFrames; frame++) {
    let sum = 0;
    for (let pdf = 0; pdf < numPdfs; pdf++) sum += Math.exp(logLikelihoods[frame * numPdfs + pdf]);
    if (!(Math.abs(sum - 1) <= POSTERIOR_TOLERANCE)) return 'hmm';
  }
  return 'ctc';
}
