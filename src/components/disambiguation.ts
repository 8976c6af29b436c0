import { IntList } from '../support/arrays.js';
import { PairMap } from '../support/pair-map.js';

/**
 * For each phone string, the `k` of the symbol #k to append so that none equals or begins another, or 0 if it
 * needs none. Any sequence of the strings can then be split in only one way.
 */
export function disambiguate(strings: readonly (readonly number[])[]): Int32Array {
  const numPhones = strings.reduce((sum, phones) => sum + phones.length, 0);
  // A prefix tree: node 0 is the root, and node n + 1 is the nth pair of a parent and a phone.
  const edges = new PairMap(numPhones / 2);
  const numPassing = new Int32Array(numPhones + 1);
  const lastNode = new IntList(strings.length);
  for (const phones of strings) {
    let node = 0;
    for (const phone of phones) {
      node = edges.intern(node, phone) + 1;
      numPassing[node]++;
    }
    lastNode.push(node);
  }
  const numGiven = new Int32Array(edges.size + 1);
  return lastNode.view().map((node) => (numPassing[node] > 1 ? ++numGiven[node] : 0));
}
