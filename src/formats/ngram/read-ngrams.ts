import type { InputFile } from '../input/input-file.js';
import { readArpa } from './arpa.js';
import type { BlockWorkers } from './block-queue.js';
import { readSphinxTrie, SPHINX_TRIE_MAGIC } from './sphinx-trie.js';
import type { NgramTrie } from './trie.js';

/** Reads an n-gram model, telling its format from its content. */
export function readNgrams(file: InputFile, workers?: BlockWorkers): Promise<NgramTrie> {
  return file.startsWith(SPHINX_TRIE_MAGIC) ? readSphinxTrie(file) : readArpa(file, workers);
}
