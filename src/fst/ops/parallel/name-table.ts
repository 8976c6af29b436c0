import { warm } from '../../../support/arrays.js';
import { mix } from '../../../support/hash.js';

/** A slot is the two words of a name, and its number + 1, so that zero means empty. */
export const SLOT_WORDS = 3;
/** Higher than is usual for linear probing: the table is in the cache, and growing it takes new memory. */
const MAX_LOAD = 0.93;
/** Less than is usual: a table that is too small is seldom much too small. */
const GROWTH = 1.6;

const ownMemory = (length: number): Int32Array => new Int32Array(length);

/**
 * Numbers the names of a unit's states 0, 1, 2… in order of first appearance. Unlike a `PairMap` it starts in memory
 * that it is given, of any size, so that all the units' tables can lie in one block.
 */
export class NameTable {
  size = 0;

  /** `slots` must be zeroed, and hold at least two. */
  constructor(
    private slots: Int32Array,
    private allocate: (length: number) => Int32Array = ownMemory,
  ) {}

  intern(base: number, tag: number): number {
    const { slots } = this;
    const at = placeOf(slots, base, tag);
    if (slots[at + 2] !== 0) return slots[at + 2] - 1;
    slots[at] = base;
    slots[at + 1] = tag;
    slots[at + 2] = ++this.size;
    if (SLOT_WORDS * this.size > MAX_LOAD * slots.length) this.grow();
    return this.size - 1;
  }

  /** How many words `warm` reads. */
  get length(): number {
    return this.slots.length;
  }

  warm(): void {
    if (this.size > 0) warm(this.slots);
    else this.slots.fill(0);
  }

  /** Lets go of its memory. It cannot be used again. */
  discard(): void {
    this.slots = new Int32Array(0);
    this.allocate = ownMemory;
  }

  private grow(): void {
    const old = this.slots;
    const slots = this.allocate(SLOT_WORDS * Math.ceil((GROWTH * old.length) / SLOT_WORDS));
    for (let from = 0; from < old.length; from += SLOT_WORDS) {
      if (old[from + 2] === 0) continue;
      const to = placeOf(slots, old[from], old[from + 1]);
      for (let word = 0; word < SLOT_WORDS; word++) slots[to + word] = old[from + word];
    }
    this.slots = slots;
  }
}

/** The slot that holds a name, or the empty one where it belongs. */
function placeOf(slots: Int32Array, base: number, tag: number): number {
  const share = (mix(Math.imul(base, 0x85ebca6b), tag) >>> 0) * (1 / (SLOT_WORDS * 2 ** 32));
  let at = SLOT_WORDS * ((share * slots.length) | 0);
  while (slots[at + 2] !== 0 && (slots[at] !== base || slots[at + 1] !== tag)) {
    at += SLOT_WORDS;
    if (at === slots.length) at = 0;
  }
  return at;
}
