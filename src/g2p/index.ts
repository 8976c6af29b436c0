// Guessing pronunciations. In: a dictionary to learn from, or a stored model. Out: the likeliest phones of a new word.
// model-file.ts is loaded on demand, since its libraries would slow the start of every build.

export { Alphabet, isSpelling, lettersOf } from './letters.js';
export { Likeness } from './likeness.js';
export type { G2pModel } from './model.js';
export { agreementOf, learnMapping, type PhoneMapping, type SharedWord } from './phone-mapping.js';
export { type Candidate, PronunciationSearch } from './search.js';
export { type Entry, trainModel } from './train.js';
