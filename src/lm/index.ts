// N-gram models. In: ARPA text, the binary files of KenLM, Sphinx and Kaldi, or sentences to estimate from.
// Out: an `NgramTrie`, which can be mixed, extended, pruned, scored and written again.

export { type Addition, addPhrasesInPlace, addWords, addWordsInPlace } from './add-words.js';
export { Distributions, fromLog10 } from './distributions.js';
export { countNgrams } from './estimate/count.js';
export { estimateNgrams } from './estimate/estimate.js';
export { type Discounts, kneserNeyInPlace } from './estimate/kneser-ney.js';
export { SMOOTHINGS, type Smoothing, toTrieInPlace } from './estimate/smoothing.js';
export { estimateOver } from './estimate/vocabulary.js';
export { type ArpaBlock, parseArpaBlock } from './formats/arpa-block.js';
export type { BlockWorkers } from './formats/block-queue.js';
export { encodeCarpa, readCarpa, surveyCarpa } from './formats/carpa.js';
export { hasNgramMagic, readNgrams } from './formats/read-ngrams.js';
export { SPHINX_TRIE_MAGIC } from './formats/sphinx-trie.js';
export { MAX_ORDER } from './formats/trie-builder.js';
export { encodeArpa } from './formats/write-arpa.js';
export { type Ingredient, type Mixing, mixModels, modelOf } from './mixture.js';
export { type Perplexity, perplexityOf } from './perplexity.js';
export { type Pruning, pruneNgrams, upToOrder } from './prune.js';
export {
  countsOf,
  findChild,
  linkChildren,
  NEVER,
  type NgramTrie,
  NO_NODE,
  orderOf,
  ROOT,
  suffixLinks,
} from './trie.js';
