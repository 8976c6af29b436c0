import { allocate } from '../support/arrays.js';
import { ABSENT, mix } from '../support/hash.js';

/** Words that are found from their bytes. It never changes and is in shared memory, so any thread can search it. */
export interface WordIndex {
  /** An open-addressed table of pairs: a hash, and a word + 1, so that zero means empty. */
  slots: Int32Array;
  /** Word `i` is spelled `spellings[offsets[i]…offsets[i + 1])`. */
  spellings: Uint8Array;
  offsets: Int32Array;
}

/** Folds one more byte of a word into a sum that starts at 0. */
export function addToSum(sum: number, byte: number): number {
  return Math.imul(sum ^ byte, 0x01000193);
}

export function hashOfBytes(bytes: Uint8Array, begin: number, end: number): number {
  let sum = 0;
  for (let at = begin; at < end; at++) sum = addToSum(sum, bytes[at]);
  return mix(sum, end - begin);
}

/** Indexes a copy of distinct words. */
export function indexWords(spellings: Uint8Array, offsets: Int32Array): WordIndex {
  const numSlots = 2 ** Math.ceil(Math.log2(1.5 * offsets.length));
  const index = {
    slots: allocate(Int32Array, 2 * numSlots, true),
    spellings: allocate(Uint8Array, spellings.length, true),
    offsets: allocate(Int32Array, offsets.length, true),
  };
  index.spellings.set(spellings);
  index.offsets.set(offsets);
  const { slots } = index;
  const mask = slots.length - 1;
  for (let word = 0; word + 1 < offsets.length; word++) {
    const hash = hashOfBytes(spellings, offsets[word], offsets[word + 1]);
    let slot = (hash << 1) & mask;
    while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
    slots[slot] = hash;
    slots[slot + 1] = word + 1;
  }
  return index;
}

/** The word that `bytes[begin…end)` spell, or `ABSENT`. `sum` is theirs, which the caller made as it looked for `end`. */
export function findWord(
  { slots, spellings, offsets }: WordIndex,
  bytes: Uint8Array,
  begin: number,
  end: number,
  sum: number,
): number {
  const length = end - begin;
  const hash = mix(sum, length);
  const mask = slots.length - 1;
  for (let slot = (hash << 1) & mask; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
    if (slots[slot] !== hash) continue;
    const word = slots[slot + 1] - 1;
    const offset = offsets[word];
    let i = 0;
    while (i < length && spellings[offset + i] === bytes[begin + i]) i++;
    if (i === length && offsets[word + 1] - offset === length) return word;
  }
  return ABSENT;
}
