// Writes an n-gram model in the format that a file's name asks for.
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { readLabels } from '../acoustic/index.js';
import { arcSort } from '../fst/ops/arc-sort.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { grammarFst, ngramsOf, readAnyGrammar, spokenWordsOf, unnumberedWords } from '../grammar/index.js';
import { Inputs } from '../io/inputs.js';
import { encodeOpenFst } from '../io/openfst/write-binary.js';
import { BACK_OFF_SYMBOL } from '../io/reserved-words.js';
import { numberWords, readWordTable } from '../io/word-table.js';
import { encodeArpa, encodeCarpa, type NgramTrie } from '../lm/index.js';
import { DISK } from '../pipeline/disk/disk.js';
import { replaceFile } from '../pipeline/disk/write-file.js';
import { WorkerPool } from '../pipeline/threads/pool.js';
import { InputError, type Problem } from '../support/errors.js';

/** Writes an ARPA file, gzipped if its name ends in `.gz`. A file already there survives any failure. */
export function writeArpa(path: string, trie: NgramTrie): Promise<void> {
  const chunks = encodeArpa(trie);
  return replaceFile(path, path.endsWith('.gz') ? gzipped(chunks) : chunks);
}

/** Gzip members that are joined end to end are one gzip file. */
function* gzipped(chunks: Iterable<Uint8Array>): Generator<Uint8Array> {
  for (const chunk of chunks) yield gzipSync(chunk);
}

/** The tables of a conversion. */
export interface ConversionOptions {
  /** Numbers the words of the result, and names those of an input that has only numbers. */
  words?: string;
  /** Names the words of the input, if another table does. */
  symbols?: string;
  encoding?: string;
}

/**
 * Does what Kaldi's `format_lm.sh` and `build_const_arpa_lm.sh` do, and the reverse. Returns the model as it was read.
 */
export async function convertNgrams(
  from: string,
  to: string,
  { words: wordsPath, symbols: symbolsPath, encoding }: ConversionOptions,
): Promise<{ trie: NgramTrie; warnings: Problem[] }> {
  const format = formatNamed(to);
  if (format === 'carpa' && wordsPath === undefined)
    throw new InputError({
      file: to,
      cause: 'a G.carpa holds only the numbers of its words',
      remedy: "Give the graph's words.txt with --words",
    });
  const inputs = new Inputs(DISK);
  const readTable = async (path?: string): Promise<SymbolTable | undefined> =>
    path === undefined ? undefined : inputs.read('words', path, readWordTable, encoding);
  const [words, symbols] = [await readTable(wordsPath), await readTable(symbolsPath)];
  const options = { symbols, fallbackSymbols: words, sides: 'output', plainFormat: 'text' } as const;
  const trie = ngramsOf(
    await inputs.read('model', from, (file) => readAnyGrammar(file, options), encoding),
    from,
  );
  if (words && format !== 'arpa') inputs.warnings.push(...unnumberedWords(trie, words, from));
  if (format === 'arpa') await writeArpa(to, trie);
  else if (format === 'fst') await replaceFile(to, await encodeGrammar(trie, words));
  else if (words) await replaceFile(to, encodeCarpa(trie, words, await oovWordOf(words, inputs)));
  return { trie, warnings: inputs.warnings };
}

function formatNamed(path: string): 'arpa' | 'fst' | 'carpa' {
  if (/\.fst$/i.test(path)) return 'fst';
  if (/\.carpa$/i.test(path)) return 'carpa';
  if (!/\.((fst|carpa)\.gz|bin|binary|dmp|klm)$/i.test(path)) return 'arpa';
  const remedy = 'Give it a name that ends in .arpa, .arpa.gz, .fst or .carpa';
  throw new InputError({
    file: path,
    cause: 'hclg cannot write the format that this name stands for',
    remedy,
  });
}

/** With no table to follow, the file carries its own. */
async function encodeGrammar(trie: NgramTrie, given: SymbolTable | undefined): Promise<Iterable<Uint8Array>> {
  const words = given ?? numberWords(spokenWordsOf(trie));
  const backOff = words.label(BACK_OFF_SYMBOL);
  if (backOff === undefined) {
    const cause = `it lacks ${BACK_OFF_SYMBOL}, which the back-off arcs of a G.fst read`;
    throw new InputError({ file: words.name, cause, remedy: "Use a lang folder's words.txt" });
  }
  const labels = Int32Array.from(trie.words, (word) => words.label(word) ?? 0);
  const fst = arcSort(await grammarFst(trie, labels, backOff, new WorkerPool()), 'input');
  return encodeOpenFst(given ? { fst } : { fst, inputSymbols: words, outputSymbols: words }, 'vector');
}

/** The unknown word of the lang folder that the table lies in, if it lies in one. */
async function oovWordOf(words: SymbolTable, inputs: Inputs): Promise<string | undefined> {
  const path = inputs.find(dirname(words.name), 'oov.int');
  return path && words.symbol((await inputs.read('oov.int', path, readLabels))[0]);
}
