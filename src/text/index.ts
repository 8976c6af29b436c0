// Text as people type it. In: lines with capitals, punctuation and numbers. Out: the words that a speaker would say.

export {
  type Corpus,
  CorpusBuilder,
  END,
  joined,
  numWordsOf,
  readCorpus,
  START,
  sentencesOf,
  type Text,
} from './corpus.js';
export { languageOf } from './language.js';
export { Neighbours } from './neighbours.js';
export { type Normalization, normalized, suggestNormalization } from './normalization.js';
export type { Piece } from './pieces.js';
export { Tally, Unspoken } from './report.js';
export { type Speech, speakText } from './speak.js';
export { TypedWords } from './typed-words.js';
