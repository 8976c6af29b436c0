import type { Pronunciations } from '../acoustic/index.js';
import { PairMap } from '../support/pair-map.js';

/** Which symbols #k a lexicon reads. A `k` of 0 stands for no symbol. */
export interface Disambiguation {
  /** After each pronunciation. */
  ofEntry: Int32Array;
  /** After optional silence; or, if each word has its own probability of silence, where silence is left out. */
  ofSilence: number;
}

export function highestOf(numbers: Int32Array): number {
  return numbers.reduce((a, b) => Math.max(a, b), 0);
}

/**
 * For each pronunciation, the `k` of the symbol #k to append so that none equals or begins another, or 0 if it
 * needs none. Any sequence of them can then be split in only one way. `pause` is the silence phone, as one more entry.
 *
 *     i      AY     #1   equals "eye"
 *     eye    AY     #2
 *     tie    T AY   #1   begins "time"
 *     time   T AY M      no other passes through its last node
 *
 * Linear in the pronunciations' total length.
 */
export function disambiguate(entries: Pronunciations, pause?: number): Int32Array {
  const { phones, size } = entries;
  const numPhones = entries.begin(size) + 1;
  // A prefix tree: node 0 is the root, and node n + 1 is the nth pair of a parent and a phone.
  const edges = new PairMap(numPhones / 3);
  const numPassing = new Int32Array(numPhones + 1);
  const step = (parent: number, phone: number): number => {
    const node = edges.intern(parent, phone) + 1;
    numPassing[node]++;
    return node;
  };
  const lastNode = new Int32Array(pause === undefined ? size : size + 1);
  for (let entry = 0; entry < size; entry++) {
    for (let at = entries.begin(entry); at < entries.end(entry); at++)
      lastNode[entry] = step(lastNode[entry], phones[at]);
  }
  if (pause !== undefined) lastNode[size] = step(0, pause);
  const numGiven = new Int32Array(edges.size + 1);
  return lastNode.map((node) => (numPassing[node] > 1 ? ++numGiven[node] : 0));
}
