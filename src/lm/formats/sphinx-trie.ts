import { ByteCursor } from '../../io/bytes.js';
import type { InputFile } from '../../io/input-file.js';
import type { NgramTrie } from '../trie.js';
import { bitsFor, type Level, packedEntries, turnForwards } from './backward-trie.js';

export const SPHINX_TRIE_MAGIC = 'Trie Language Model';

/** The file's logarithms are to the base 1.0001. */
const TO_LOG10 = Math.log10(1.0001);
/** Above the unigrams, a weight is an index of this many bits into a table of floats. */
const WEIGHT_BITS = 16;
const TABLE_BYTES = 4 * 2 ** WEIGHT_BITS;
const UNIGRAM_BYTES = 12;

/** Reads a Sphinx binary language model (`.lm.bin`). */
export async function readSphinxTrie(file: InputFile): Promise<NgramTrie> {
  const cursor = new ByteCursor(await file.bytes(), file.diagnostics);
  cursor.skip(SPHINX_TRIE_MAGIC.length);
  const counts = Array.from({ length: cursor.uint8() }, () => cursor.int32());
  if (counts.length === 0 || counts.some((count) => count < 0))
    cursor.corrupt('its n-gram counts are invalid');
  const levels = mapLevels(cursor, counts);
  cursor.require(cursor.int32());
  const words = Array.from({ length: counts[0] }, () => cursor.textUntil(0));
  return turnForwards(file, cursor, levels, words);
}

/** Finds each order's place in the file, and leaves the cursor after them. */
function mapLevels(cursor: ByteCursor, counts: number[]): Level[] {
  const { bytes } = cursor;
  const top = counts.length - 1;
  const weightAt = (offset: number): number => bytes.readFloatLE(offset) * TO_LOG10;
  if (top > 0) cursor.skip(4);
  // Each middle order has a table of probabilities and one of back-off weights; the top has only the first.
  const tables = cursor.skip(Math.max(2 * top - 1, 0) * TABLE_BYTES);

  return counts.map((capacity, depth): Level => {
    if (depth === 0) {
      const base = cursor.skip((capacity + 1) * UNIGRAM_BYTES);
      return {
        capacity,
        word: (entry) => entry,
        logProb: (entry) => weightAt(base + entry * UNIGRAM_BYTES),
        logBackoff: (entry) => weightAt(base + entry * UNIGRAM_BYTES + 4),
        firstChild: (entry) => bytes.readInt32LE(base + entry * UNIGRAM_BYTES + 8),
      };
    }
    const wordBits = bitsFor(counts[0]);
    const backoffBits = depth < top ? WEIGHT_BITS : 0;
    const childBits = depth < top ? bitsFor(counts[depth + 1]) : 0;
    const entryBits = wordBits + backoffBits + WEIGHT_BITS + childBits;
    const field = packedEntries(cursor, capacity, entryBits);
    const probabilities = tables + 2 * (depth - 1) * TABLE_BYTES;
    return {
      capacity,
      word: (entry) => field(entry, 0, wordBits),
      logProb: (entry) => weightAt(probabilities + 4 * field(entry, wordBits + backoffBits, WEIGHT_BITS)),
      logBackoff: (entry) =>
        depth < top ? weightAt(probabilities + TABLE_BYTES + 4 * field(entry, wordBits, WEIGHT_BITS)) : 0,
      firstChild: (entry) => field(entry, entryBits - childBits, childBits),
    };
  });
}
