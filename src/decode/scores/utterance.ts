/** The log-likelihood of each pdf at each frame of one recording, frame after frame. */
export interface Utterance {
  id: string;
  numFrames: number;
  numPdfs: number;
  logLikelihoods: Float32Array;
}

export type UtteranceVisitor = (utterance: Utterance) => void | Promise<void>;
