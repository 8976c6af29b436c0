import { grown } from './arrays.js';

/** A binary heap of integers that gives back the one with the least key first. */
export class Heap {
  size = 0;
  private items = new Int32Array(16);
  private keys = new Float64Array(16);

  push(item: number, key: number): void {
    if (this.size === this.items.length) {
      this.items = grown(this.items, this.size + 1);
      this.keys = grown(this.keys, this.size + 1);
    }
    const { items, keys } = this;
    let at = this.size++;
    for (let parent = (at - 1) >> 1; at > 0 && key < keys[parent]; at = parent, parent = (at - 1) >> 1) {
      items[at] = items[parent];
      keys[at] = keys[parent];
    }
    items[at] = item;
    keys[at] = key;
  }

  pop(): number {
    const { items, keys } = this;
    const least = items[0];
    const last = --this.size;
    let at = 0;
    for (let child = 1; child < last; at = child, child = 2 * at + 1) {
      if (child + 1 < last && keys[child + 1] < keys[child]) child++;
      if (keys[last] <= keys[child]) break;
      items[at] = items[child];
      keys[at] = keys[child];
    }
    items[at] = items[last];
    keys[at] = keys[last];
    return least;
  }
}
