import { accumulate, grown } from './arrays.js';

/** Runs this short are sorted by insertion, which is quadratic but cheaper than merging for a few items. */
export const INSERTION_RUN = 12;

/** A stable sort of indices by two or three integer keys, which reuses its buffers from call to call. */
export class IndexSorter {
  private order = new Int32Array(16);
  private spare = new Int32Array(16);

  /** The indices `[begin, end)` in order of key, at the front of an array that the next call overwrites. */
  sort(
    begin: number,
    end: number,
    primary: Int32Array,
    secondary: Int32Array,
    tertiary = secondary,
  ): Int32Array {
    const length = end - begin;
    if (length > this.order.length) {
      this.order = grown(this.order, length);
      this.spare = grown(this.spare, length);
    }
    let order = this.order;
    let spare = this.spare;
    for (let run = 0; run < length; run += INSERTION_RUN) {
      insertRun(order, run, Math.min(run + INSERTION_RUN, length), begin, primary, secondary, tertiary);
    }
    for (let width = INSERTION_RUN; width < length; width *= 2) {
      for (let run = 0; run < length; run += 2 * width) {
        const middle = Math.min(run + width, length);
        mergeRuns(order, spare, run, middle, Math.min(middle + width, length), primary, secondary, tertiary);
      }
      const merged = spare;
      spare = order;
      order = merged;
    }
    return order;
  }
}

/**
 * The indices in stable order of their group, which is below `numGroups`, and then of their key. Dealing them into
 * groups first keeps a long list's comparisons in the cache. O(N log G) for the largest group G.
 */
export function sortByGroup(group: Int32Array, numGroups: number, key: Int32Array): Int32Array {
  const free = new Int32Array(numGroups + 1);
  for (let i = 0; i < group.length; i++) free[group[i] + 1]++;
  accumulate(free);
  const [dealt, dealtKey] = [new Int32Array(group.length), new Int32Array(group.length)];
  for (let i = 0; i < group.length; i++) {
    const at = free[group[i]]++;
    dealt[at] = i;
    dealtKey[at] = key[i];
  }
  const sorter = new IndexSorter();
  const sorted = new Int32Array(group.length);
  for (let id = 0, begin = 0; id < numGroups; begin = free[id++]) {
    const order = sorter.sort(begin, free[id], dealtKey, dealtKey);
    for (let at = begin; at < free[id]; at++) sorted[at] = dealt[order[at - begin]];
  }
  return sorted;
}

export function precedes(
  a: number,
  b: number,
  primary: Int32Array,
  secondary: Int32Array,
  tertiary: Int32Array,
): boolean {
  if (primary[a] !== primary[b]) return primary[a] < primary[b];
  return secondary[a] !== secondary[b] ? secondary[a] < secondary[b] : tertiary[a] < tertiary[b];
}

/** Puts the indices `firstIndex + [begin, end)` into `order[begin…end)`, in order of key. */
export function insertRun(
  order: Int32Array,
  begin: number,
  end: number,
  firstIndex: number,
  primary: Int32Array,
  secondary: Int32Array,
  tertiary: Int32Array,
): void {
  for (let i = begin; i < end; i++) {
    const index = firstIndex + i;
    let at = i;
    for (; at > begin && precedes(index, order[at - 1], primary, secondary, tertiary); at--)
      order[at] = order[at - 1];
    order[at] = index;
  }
}

function mergeRuns(
  from: Int32Array,
  to: Int32Array,
  begin: number,
  middle: number,
  end: number,
  primary: Int32Array,
  secondary: Int32Array,
  tertiary: Int32Array,
): void {
  let left = begin;
  let right = middle;
  let at = begin;
  // Input is often nearly sorted, and then most pairs of runs are in order already.
  const overlaps = right < end && precedes(from[right], from[right - 1], primary, secondary, tertiary);
  while (overlaps && left < middle && right < end) {
    to[at++] = precedes(from[right], from[left], primary, secondary, tertiary) ? from[right++] : from[left++];
  }
  while (left < middle) to[at++] = from[left++];
  while (right < end) to[at++] = from[right++];
}
