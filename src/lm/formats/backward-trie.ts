import type { ByteCursor } from '../../io/bytes.js';
import type { InputFile } from '../../io/input-file.js';
import type { NgramTrie } from '../trie.js';
import { MAX_LOG_BACKOFF } from './arpa-block.js';
import { TrieBuilder } from './trie-builder.js';

/**
 * The n-grams of one order, with weights in base 10. Sphinx's and KenLM's tries run backwards: an entry holds its
 * n-gram's first word, and its children put one more word before it.
 */
export interface Level {
  /** The header's count, which sizes the level but may overstate what it holds. */
  capacity: number;
  word(entry: number): number;
  logProb(entry: number): number;
  logBackoff(entry: number): number;
  firstChild(entry: number): number;
}

/** Reads a field of at most 32 bits, which begins `offset` bits into an entry. */
export type FieldReader = (entry: number, offset: number, width: number) => number;

/**
 * Returns the model that `levels` hold, as a trie that runs forwards. The stored words are numbered from
 * `firstWord`, and `words` spells those.
 *
 * Cost: O(kN log N) time for N n-grams of order up to k, and no memory but the builder's.
 */
export function turnForwards(
  file: InputFile,
  cursor: ByteCursor,
  levels: Level[],
  words: string[],
  firstWord = 0,
): NgramTrie {
  if (new Set(words).size < words.length || words.some((word) => /^$|[\t-\r ]/.test(word))) {
    cursor.corrupt('a word is empty, repeated or holds a space');
  }
  const total = levels.reduce((sum, { capacity }) => sum + capacity, 0);
  const builder = new TrieBuilder(file, words, total);
  const addAll = (depth: number, begin: number, end: number): void => {
    const level = levels[depth];
    if (!(begin >= 0 && begin <= end && end <= level.capacity)) cursor.corrupt('its trie is inconsistent');
    const isSuffix = depth + 1 < builder.order;
    let child = isSuffix ? level.firstChild(begin) : 0;
    for (let entry = begin; entry < end; entry++) {
      const word = level.word(entry) - firstWord;
      if (!(word >= 0 && word < words.length)) cursor.corrupt('an n-gram has an unknown word');
      builder.ngram[builder.order - 1 - depth] = word;
      if (isSuffix) {
        const next = level.firstChild(entry + 1);
        if (next !== child) addAll(depth + 1, child, next);
        child = next;
        continue;
      }
      const logProb = level.logProb(entry);
      const logBackoff = level.logBackoff(entry);
      if (!(logProb < Infinity && logBackoff < MAX_LOG_BACKOFF))
        cursor.corrupt('a weight is not a usable number');
      builder.add(logProb, logBackoff);
    }
  };
  for (let order = 1; order <= levels.length; order++) {
    builder.beginOrder(order);
    addAll(0, firstWord, levels[0].capacity);
  }
  return builder.finish(levels.length);
}

/** Passes over a level: `count` bit-packed entries, a sentinel that ends the last one's children, 8 spare bytes. */
export function packedEntries(cursor: ByteCursor, count: number, entryBits: number): FieldReader {
  const length = Math.ceil(((count + 1) * entryBits) / 8) + 8;
  const view = new DataView(cursor.bytes.buffer, cursor.bytes.byteOffset + cursor.skip(length), length);
  return (entry, offset, width) => {
    // A large level has more bits than a 32-bit integer counts.
    const bit = entry * entryBits + offset;
    const byte = Math.floor(bit / 8);
    const shift = bit - 8 * byte;
    const bits = (view.getUint32(byte, true) >>> shift) | ((view.getUint8(byte + 4) << 24) << (8 - shift));
    return width === 32 ? bits : bits & ~(-1 << width);
  };
}

/** How many bits it takes to write `value`. */
export function bitsFor(value: number): number {
  return 32 - Math.clz32(value);
}
