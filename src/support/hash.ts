/** Folds `value` into a running 32-bit hash. */
export function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  return Math.imul(product ^ (product >>> 15), 0x85ebca6b) ^ (product >>> 13);
}

export const ABSENT = -1;

/** The table doubles past this load factor. A fuller table saves memory, and makes probes longer. */
const MAX_LOAD = 0.75;

/**
 * An open-addressed index from hashes to ids whose keys the caller stores.
 *
 *     for (let id = index.first(hash); id !== ABSENT; id = index.next(hash)) if (isKey(id)) return id;
 *     index.insert(hash, newId);
 */
export class HashIndex {
  /** Pairs of hash and id + 1, so that a probe touches one cache line and zero means empty. */
  private slots = new Int32Array(lengthFor(0));
  private size = 0;
  private cursor = 0;

  /** Empties the index, and keeps its memory if that is enough for `expectedSize` ids. */
  reset(expectedSize: number): void {
    const length = lengthFor(expectedSize);
    this.slots = length > this.slots.length ? new Int32Array(length) : this.slots.fill(0);
    this.size = 0;
  }

  first(hash: number): number {
    this.cursor = (hash << 1) - 2;
    return this.next(hash);
  }

  next(hash: number): number {
    const slots = this.slots;
    const mask = slots.length - 1;
    let at = (this.cursor + 2) & mask;
    while (slots[at + 1] !== 0 && slots[at] !== hash) at = (at + 2) & mask;
    this.cursor = at;
    return slots[at + 1] - 1;
  }

  /** Adds an id after the search for its hash has ended in `ABSENT`. */
  insert(hash: number, id: number): void {
    this.slots[this.cursor] = hash;
    this.slots[this.cursor + 1] = id + 1;
    if (2 * ++this.size > MAX_LOAD * this.slots.length) this.double();
  }

  private double(): void {
    const old = this.slots;
    const slots = new Int32Array(2 * old.length);
    const mask = slots.length - 1;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let to = (old[from] << 1) & mask;
      while (slots[to + 1] !== 0) to = (to + 2) & mask;
      slots[to] = old[from];
      slots[to + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}

function lengthFor(size: number): number {
  return 2 * 2 ** Math.ceil(Math.log2(Math.max(16, size / MAX_LOAD)));
}
