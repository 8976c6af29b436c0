import { allocate, grown } from '../support/arrays.js';
import { ABSENT, mix } from '../support/hash.js';
import { Line } from './line.js';

/** A hash table from a word's bytes to its id. It is plain data, so that a copy can be searched on another thread. */
export interface VocabularyTable {
  /** Open addressing with linear probing. A slot is a pair: a hash, and an id + 1, so that zero means empty. */
  slots: Int32Array;
  /** Word `i` is spelled `spellings[offsets[i]…offsets[i + 1])`. */
  spellings: Uint8Array;
  offsets: Int32Array;
}

/** The table doubles when this share of its slots is in use. A fuller one saves memory, and makes probes longer. */
const MAX_LOAD = 2 / 3;
const ownLine = new Line();

/** Numbers the distinct words of a file straight from its bytes. Each becomes a string only once. */
export class Vocabulary {
  readonly words: string[] = [];
  private readonly table: VocabularyTable = {
    slots: new Int32Array(32),
    spellings: new Uint8Array(1024),
    offsets: new Int32Array(16),
  };

  /** The id of the word in a field. A new word gets the next id. */
  intern(line: Line, field: number): number {
    const { table, words } = this;
    const { bytes } = line;
    const begin = line.begin[field];
    const end = line.end[field];
    const hash = hashOf(bytes, begin, end);
    const known = findWord(table, bytes, begin, end, hash);
    if (known !== ABSENT) return known;

    const word = words.push(line.text(field)) - 1;
    let offset = table.offsets[word];
    if (offset + end - begin > table.spellings.length)
      table.spellings = grown(table.spellings, offset + end - begin);
    if (word + 2 > table.offsets.length) table.offsets = grown(table.offsets, word + 2);
    for (let at = begin; at < end; at++) table.spellings[offset++] = bytes[at];
    table.offsets[word + 1] = offset;
    if (2 * words.length > MAX_LOAD * table.slots.length) table.slots = doubled(table.slots);
    insertInPlace(table.slots, mix(hash, end - begin), word);
    return word;
  }

  /** As `intern`, for a word that comes from no file. It must hold no white space. */
  add(word: string): number {
    ownLine.bytes = Buffer.from(`${word}\n`);
    ownLine.scan(0);
    return this.intern(ownLine, 0);
  }

  has(word: string): boolean {
    const bytes = Buffer.from(word);
    return findWord(this.table, bytes, 0, bytes.length, hashOf(bytes, 0, bytes.length)) !== ABSENT;
  }

  /** Whether the field spells `word`. */
  isAt(word: number, line: Line, field: number): boolean {
    return spells(this.table, word, line.bytes, line.begin[field], line.end[field]);
  }

  /** A copy of the table in shared memory. Later words do not change it, so other threads search it without a lock. */
  shared(): VocabularyTable {
    const { slots, spellings, offsets } = this.table;
    const copy = {
      slots: allocate(Int32Array, slots.length, true),
      spellings: allocate(Uint8Array, spellings.length, true),
      offsets: allocate(Int32Array, offsets.length, true),
    };
    for (const key of ['slots', 'spellings', 'offsets'] as const) copy[key].set(this.table[key]);
    return copy;
  }
}

/** The id of the word `bytes[begin…end)`, or `ABSENT`. A parser makes its `hash` while it scans for the word's end. */
export function findWord(
  table: VocabularyTable,
  bytes: Uint8Array,
  begin: number,
  end: number,
  hash: number,
): number {
  const { slots } = table;
  const mixed = mix(hash, end - begin);
  const mask = slots.length - 1;
  for (let slot = (mixed << 1) & mask; slots[slot + 1] !== 0; slot = (slot + 2) & mask)
    if (slots[slot] === mixed && spells(table, slots[slot + 1] - 1, bytes, begin, end))
      return slots[slot + 1] - 1;
  return ABSENT;
}

/** Folds one more byte of a word into its hash, which starts at 0. This is a step of FNV-1a. */
export function addToHash(hash: number, byte: number): number {
  return Math.imul(hash ^ byte, 0x01000193);
}

function hashOf(bytes: Uint8Array, begin: number, end: number): number {
  let hash = 0;
  for (let at = begin; at < end; at++) hash = addToHash(hash, bytes[at]);
  return hash;
}

function spells(table: VocabularyTable, id: number, bytes: Uint8Array, begin: number, end: number): boolean {
  const { spellings, offsets } = table;
  const offset = offsets[id];
  const length = end - begin;
  let i = 0;
  while (i < length && spellings[offset + i] === bytes[begin + i]) i++;
  return i === length && offsets[id + 1] - offset === length;
}

function insertInPlace(slots: Int32Array, mixed: number, word: number): void {
  const mask = slots.length - 1;
  let slot = (mixed << 1) & mask;
  while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
  slots[slot] = mixed;
  slots[slot + 1] = word + 1;
}

function doubled(old: Int32Array): Int32Array {
  const slots = new Int32Array(2 * old.length);
  for (let at = 0; at < old.length; at += 2)
    if (old[at + 1] !== 0) insertInPlace(slots, old[at], old[at + 1] - 1);
  return slots;
}
