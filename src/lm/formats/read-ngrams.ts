import type { SymbolTable } from '../../fst/symbol-table.js';
import type { InputFile } from '../../io/input-file.js';
import type { NgramTrie } from '../trie.js';
import { readArpa } from './arpa.js';
import type { BlockWorkers } from './block-queue.js';
import { isCarpa, readCarpa } from './carpa.js';
import { KENLM_MAGIC, readKenlm } from './kenlm.js';
import { readSphinxTrie, SPHINX_TRIE_MAGIC } from './sphinx-trie.js';

/** Reads an n-gram model, telling its format from its content. Only a `G.carpa` needs `symbols`. */
export function readNgrams(
  file: InputFile,
  workers?: BlockWorkers,
  symbols?: SymbolTable,
): Promise<NgramTrie> {
  if (isCarpa(file)) return readCarpa(file, symbols);
  if (file.startsWith(SPHINX_TRIE_MAGIC)) return readSphinxTrie(file);
  return file.startsWith(KENLM_MAGIC) ? readKenlm(file) : readArpa(file, workers);
}

/** Whether the file begins as a binary n-gram model does, or one of IRSTLM's own forms of ARPA. */
export function hasNgramMagic(file: InputFile): boolean {
  if (file.startsWith(SPHINX_TRIE_MAGIC) || file.startsWith(KENLM_MAGIC) || isCarpa(file)) return true;
  return /^(iARPA|qARPA[ \d]*)\s+\\data\\/.test(file.head.toString('latin1', 0, 512));
}
