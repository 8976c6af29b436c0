import { statSync } from 'node:fs';
import type { Inputs } from '../../formats/input/inputs.js';
import { readNgrams } from '../../formats/ngram/read-ngrams.js';
import type { NgramTrie } from '../../formats/ngram/trie.js';
import type { Recipe } from '../recipe.js';
import { startTask } from '../threads.js';

/** A smaller file is read in less time than a thread takes to start. */
const OWN_THREAD_FROM_BYTES = 500_000;

/** Reads the grammar while `other` reads the rest, on a thread of its own if that pays. */
export async function loadGrammarBeside<T>(
  section: Recipe['grammar'],
  inputs: Inputs,
  threads: number,
  other: () => Promise<T>,
): Promise<[NgramTrie, T]> {
  if (threads < 2 || sizeOf(section.path) < OWN_THREAD_FROM_BYTES) {
    const rest = await other();
    return [await inputs.read('grammar', section.path, readNgrams, section.encoding), rest];
  }
  const task = startTask<{ ngrams: NgramTrie; inputs: Inputs }>(
    new URL('./grammar-thread.js', import.meta.url),
    section,
  );
  // Its failure is reported after the others', as it is on one thread.
  task.result.catch(() => {});
  try {
    const rest = await other();
    const read = await task.result;
    inputs.records.push(...read.inputs.records);
    inputs.warnings.push(...read.inputs.warnings);
    return [read.ngrams, rest];
  } finally {
    task.stop();
  }
}

function sizeOf(path: string): number {
  try {
    return statSync(path).size;
  } catch {
    return 0;
  }
}
