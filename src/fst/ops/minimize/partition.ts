import { accumulate, IntList } from '../../../support/arrays.js';

/**
 * A partition of the items 0…n-1 into blocks that can only be split. A block's items lie side by side in
 * `items`, the suspects first: those that may no longer belong with the rest.
 */
export class Partition {
  readonly items: Int32Array;
  readonly blockOf: Int32Array;
  readonly begin: Int32Array;
  readonly suspectsEnd: Int32Array;
  readonly end: Int32Array;
  numBlocks: number;
  private readonly position: Int32Array;
  private suspectBlocks = new IntList();

  /** Starts from the given blocks, with every item a suspect. */
  constructor(blockOf: Int32Array, numBlocks: number) {
    const size = blockOf.length;
    this.blockOf = blockOf;
    this.numBlocks = numBlocks;
    this.items = new Int32Array(size);
    this.position = new Int32Array(size);
    this.begin = new Int32Array(size + 1);
    for (let item = 0; item < size; item++) this.begin[blockOf[item] + 1]++;
    accumulate(this.begin.subarray(0, numBlocks + 1));
    this.end = new Int32Array(size);
    this.end.set(this.begin.subarray(0, numBlocks));
    for (let item = 0; item < size; item++) this.place(item, this.end[blockOf[item]]++);
    this.suspectsEnd = new Int32Array(size);
    this.suspectsEnd.set(this.end.subarray(0, numBlocks));
    for (let block = 0; block < numBlocks; block++) this.suspectBlocks.push(block);
  }

  /** The blocks that have gained their first suspect since the last call. */
  takeSuspectBlocks(): Int32Array {
    const blocks = this.suspectBlocks.view();
    this.suspectBlocks = new IntList();
    return blocks;
  }

  suspect(item: number): void {
    const block = this.blockOf[item];
    const boundary = this.suspectsEnd[block];
    if (this.position[item] < boundary || this.end[block] - this.begin[block] === 1) return;
    if (boundary === this.begin[block]) this.suspectBlocks.push(block);
    this.place(this.items[boundary], this.position[item]);
    this.place(item, boundary);
    this.suspectsEnd[block]++;
  }

  sortSuspects(block: number, compare: (a: number, b: number) => number): void {
    const begin = this.begin[block];
    const end = this.suspectsEnd[block];
    this.items.subarray(begin, end).sort(compare);
    for (let at = begin; at < end; at++) this.position[this.items[at]] = at;
  }

  /**
   * Splits `block` into the runs between neighbouring `cuts`, which begin and end with its own bounds, and
   * clears its suspects. The longest run keeps the block's number; the items of the others go into `moved`.
   */
  split(block: number, cuts: IntList, moved: IntList): void {
    const cut = cuts.values;
    let longest = 0;
    for (let run = 1; run < cuts.length - 1; run++) {
      if (cut[run + 1] - cut[run] > cut[longest + 1] - cut[longest]) longest = run;
    }
    for (let run = 0; run < cuts.length - 1; run++) {
      const part = run === longest ? block : this.numBlocks++;
      this.begin[part] = cut[run];
      this.suspectsEnd[part] = cut[run];
      this.end[part] = cut[run + 1];
      if (part === block) continue;
      for (let at = cut[run]; at < cut[run + 1]; at++) {
        this.blockOf[this.items[at]] = part;
        moved.push(this.items[at]);
      }
    }
  }

  private place(item: number, at: number): void {
    this.items[at] = item;
    this.position[item] = at;
  }
}
