import { IntList } from './arrays.js';
import { ABSENT, HashIndex, mix } from './hash.js';

/** Numbers distinct sequences of integers 0, 1, 2… in order of first appearance. */
export class SequenceTable {
  private readonly index = new HashIndex();
  private readonly items = new IntList();
  private readonly ends = new IntList();

  get size(): number {
    return this.ends.length;
  }

  /** The id of the first `length` items of `sequence`, or `ABSENT`. */
  find(sequence: ArrayLike<number>, length = sequence.length): number {
    const hash = hashOf(sequence, length);
    let id = this.index.first(hash);
    while (id !== ABSENT && !this.holds(id, sequence, length)) id = this.index.next(hash);
    return id;
  }

  intern(sequence: ArrayLike<number>, length = sequence.length): number {
    const known = this.find(sequence, length);
    if (known !== ABSENT) return known;
    this.index.insert(hashOf(sequence, length), this.size);
    for (let i = 0; i < length; i++) this.items.push(sequence[i]);
    this.ends.push(this.items.length);
    return this.size - 1;
  }

  length(id: number): number {
    return this.ends.values[id] - this.begin(id);
  }

  item(id: number, position: number): number {
    return this.items.values[this.begin(id) + position];
  }

  get(id: number): Int32Array {
    return this.items.values.subarray(this.begin(id), this.ends.values[id]);
  }

  private begin(id: number): number {
    return id === 0 ? 0 : this.ends.values[id - 1];
  }

  private holds(id: number, sequence: ArrayLike<number>, length: number): boolean {
    if (this.length(id) !== length) return false;
    const items = this.items.values;
    const begin = this.begin(id);
    for (let i = 0; i < length; i++) if (items[begin + i] !== sequence[i]) return false;
    return true;
  }
}

function hashOf(sequence: ArrayLike<number>, length: number): number {
  let hash = length;
  for (let i = 0; i < length; i++) hash = mix(hash, sequence[i]);
  return hash;
}
