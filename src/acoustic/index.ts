// Acoustic models. In: the files of a Kaldi, Sphinx, Vosk or CTC model, or an inventory, through `beginModel`.
// Out: an `AcousticModel`, which gives the HMM of a phone in its context, and is all that C̃ and H̃ need to know.

export {
  type AcousticModel,
  baseName,
  type HmmState,
  type HmmTransition,
  isLeftBiphone,
  lastTransitionLabel,
  leavingProbability,
  positionIndex,
  splitPosition,
  transitionsOf,
  WORD_POSITIONS,
  type WordPosition,
  wordPosition,
} from './acoustic-model.js';
export { CtcModel, type CtcTokens } from './ctc/model.js';
export { FAIRSEQ_NAME, readTokens, TOKEN_FILES } from './ctc/read-tokens.js';
export {
  findBlank,
  findLetterCase,
  findSeparator,
  findUnits,
  isSpecial,
  isWordPiece,
  NEMO_OFFSET,
  SPACE_TOKEN,
  TokenTable,
  WORD_MARK,
} from './ctc/token-table.js';
export {
  readLabels,
  readNames,
  readSilprob,
  readWordBoundaries,
  type UtteranceSilence,
  type WordBoundary,
} from './kaldi/lists.js';
export { MFA_META_FILES, readMfaPhones } from './kaldi/mfa-meta.js';
export { kaldiHmmStates } from './kaldi/model.js';
export { isNumberName, numberAliases, withPhoneNames } from './kaldi/phone-names.js';
export { readTreeTask } from './kaldi/read-model.js';
export { readTransitionModel, type TransitionModel } from './kaldi/transition-model.js';
export type { ModelSource, PendingModel } from './model-source.js';
export { type OptionalSilence, Pronunciations } from './pronunciations.js';
export { beginModel } from './read-model.js';
export { readMdef } from './sphinx/mdef.js';
export { readSphinxHeader } from './sphinx/transition-matrices.js';
export { acousticFiles, type ModelFiles, packageOf } from './vosk/acoustic-files.js';
export { VoskDownload } from './vosk/download.js';
export {
  isAcoustic,
  isFlatModel,
  machinesOf,
  type Placement,
  RESCORING_GRAMMAR,
  RESCORING_NGRAMS,
  RNNLM,
  type VoskLayout,
  voskLayoutAt,
} from './vosk/layout.js';
export { RecoveredModel } from './vosk/model.js';
export { type Rnnlm, readRnnlm, rnnlmTables } from './vosk/rnnlm.js';
