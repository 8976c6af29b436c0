import { allocate, grown, IntList } from '../support/arrays.js';
import { ABSENT, HashIndex, mix } from '../support/hash.js';
import { Line } from './line.js';

const ownLine = new Line();

/** Numbers the distinct words of a file straight from its bytes. Each becomes a string only once. */
export class Vocabulary {
  readonly words: string[] = [];
  private readonly index = new HashIndex();
  private spellings = new Uint8Array(1024);
  /** Word `i` is spelled `spellings[offsets[i]…offsets[i + 1])`. */
  private readonly offsets = new IntList();

  constructor() {
    this.offsets.push(0);
  }

  intern(line: Line, field: number): number {
    const { bytes } = line;
    const begin = line.begin[field];
    const end = line.end[field];
    const hash = hashOfBytes(bytes, begin, end);
    for (let word = this.index.first(hash); word !== ABSENT; word = this.index.next(hash)) {
      if (this.isAt(word, line, field)) return word;
    }
    this.index.insert(hash, this.words.length);
    let offset = this.offsets.values[this.words.length];
    if (offset + end - begin > this.spellings.length)
      this.spellings = grown(this.spellings, offset + end - begin);
    for (let at = begin; at < end; at++) this.spellings[offset++] = bytes[at];
    this.offsets.push(offset);
    return this.words.push(line.text(field)) - 1;
  }

  /** As `intern`, for a word that comes from no file. It must hold no white space. */
  add(word: string): number {
    ownLine.bytes = Buffer.from(`${word}\n`);
    ownLine.scan(0);
    return this.intern(ownLine, 0);
  }

  /** Whether `intern` or `add` has had this word. */
  has(word: string): boolean {
    const bytes = Buffer.from(word);
    const hash = hashOfBytes(bytes, 0, bytes.length);
    let id = this.index.first(hash);
    while (id !== ABSENT && this.words[id] !== word) id = this.index.next(hash);
    return id !== ABSENT;
  }

  /** The words so far, for other threads to look up. */
  shared(): WordIndex {
    return indexWords(
      this.spellings.subarray(0, this.offsets.values[this.words.length]),
      this.offsets.view(),
    );
  }

  /** Whether the field spells `word`. */
  isAt(word: number, line: Line, field: number): boolean {
    const { bytes } = line;
    const { spellings } = this;
    const begin = line.begin[field];
    const length = line.end[field] - begin;
    const offset = this.offsets.values[word];
    if (this.offsets.values[word + 1] - offset !== length) return false;
    for (let i = 0; i < length; i++) if (spellings[offset + i] !== bytes[begin + i]) return false;
    return true;
  }
}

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

function hashOfBytes(bytes: Uint8Array, begin: number, end: number): number {
  let sum = 0;
  for (let at = begin; at < end; at++) sum = addToSum(sum, bytes[at]);
  return mix(sum, end - begin);
}

/** Indexes a copy of distinct words. */
function indexWords(spellings: Uint8Array, offsets: Int32Array): WordIndex {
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
