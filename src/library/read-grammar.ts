import { arcSort } from '../fst/ops/arc-sort.js';
import type { PackedFst } from '../fst/packed-fst.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { grammarFst } from '../grammar/index.js';
import { readFileWith } from '../io/inputs.js';
import { BACK_OFF_SYMBOL, SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import { numberWords } from '../io/word-table.js';
import { readNgrams } from '../lm/index.js';
import { DISK } from '../pipeline/disk/disk.js';
import { WorkerPool } from '../pipeline/threads/pool.js';

/** An n-gram model as a machine, as `readGrammar` returns it. */
export interface Grammar {
  /** G, whose back-off arcs read `backOff` and write ε. */
  fst: PackedFst;
  words: SymbolTable;
  backOff: number;
}

/**
 * Returns G, sorted by input, with its words and its back-off label. Given `words`, it has their numbers and leaves
 * out all other words.
 *
 * Requires an ARPA file, or a binary n-gram file of Sphinx or KenLM.
 *
 * Cost: O(N log N) time and O(N) memory for N n-grams.
 *
 * @example
 * const { words, backOff } = await readGrammar('data/tiny/lm.arpa');
 * words.symbol(backOff); // => '#0'
 */
export async function readGrammar(path: string, words?: SymbolTable): Promise<Grammar> {
  const ngrams = await readFileWith(DISK, path, readNgrams);
  const table =
    words?.copy() ??
    numberWords(ngrams.words.filter((word) => word !== SENTENCE_START && word !== SENTENCE_END));
  const backOff = table.add(BACK_OFF_SYMBOL);
  const labels = Int32Array.from(ngrams.words, (word) => table.label(word) ?? 0);
  const fst = await grammarFst(ngrams, labels, backOff, new WorkerPool());
  // A copy, because some APIs refuse arrays in shared memory.
  return { fst: arcSort(fst.copy(), 'input'), words: table, backOff };
}
