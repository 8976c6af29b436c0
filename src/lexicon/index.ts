// The lexicon. In: dictionaries, spellings, rules and guesses, through `readLexicon`. Out: each word's pronunciations in
// the model's phones (`matchWords`), and P̃, which reads phones and disambiguation symbols and writes words.

export { readEntries } from './dictionary/layout.js';
export { disambiguate, highestOf } from './disambiguation.js';
export { addGuessesInPlace, type GuessContext, lookUpWordsInPlace, type WordUsage } from './guesses.js';
export {
  checkWordBoundaries,
  type DictFolder,
  readDictFolder,
  readExtraDisambig,
} from './kaldi/dict-folder.js';
export {
  type Edge,
  hasSilenceByWord,
  type JunctionWords,
  type LangSymbols,
  type Lexicon,
  type LexiconFst,
  langLexiconFst,
  lexiconFst,
  type PhoneLoop,
} from './lexicon-fst.js';
export { matchWords, onlyOf, type PinnedWords, type Vocabulary } from './match-words.js';
export { checkForeignEntries } from './phones.js';
export { type LexiconSource, loadLexicon } from './read-lexicon.js';
export { pronounceRejectionInPlace } from './rejection.js';
export { withRules } from './rules.js';
export { PIECE_TYPE, readPieceModel } from './sentencepiece/piece-model.js';
export { cutIntoTokensInPlace, type IsSayable, sayableWith } from './spelling.js';
