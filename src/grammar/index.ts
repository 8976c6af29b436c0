// The grammar. In: an n-gram, rules, a list or an FST, with its slots and additions, through `readGrammar`.
// Out: G, a deterministic weighted acceptor of words, and the second pass that Vosk rescores it with.

export { type Grammar, readAnyGrammar } from './formats/all.js';
export type { Expansion, Jsgf } from './formats/jsgf.js';
export { PARSE_ARPA_BLOCK, readGrammarTask } from './grammar-file.js';
export { type ClassGrammar, classGrammarFst } from './grammar-fst.js';
export { GrammarSymbols } from './grammar-symbols.js';
export { GRAMMAR_ARCS, grammarFst, SUFFIX_LINKS, wordLoop } from './ngram-fst.js';
export { checkTextWords, ngramsOf, spokenWordsOf, unnumberedWords } from './ngrams.js';
export type { GrammarContext, Origins, ParsedRules } from './origins.js';
export { beginGrammar, type GrammarSource } from './read-grammar.js';
export { REPEAT_COST } from './rejection.js';
export {
  type SecondPass,
  secondPassOfLang,
  secondPassOfRecipeInPlace,
  wantsSecondPass,
  writtenWords,
} from './second-pass.js';
export { unusedSlot } from './slots.js';
export { downloadOf, hostOf, noDictionary, pinnedWords, withOwnGrammars } from './vosk.js';
export { type Language, saysNoWord, type WordGraph } from './word-graph.js';
