import { IntList, lowerBound } from '../support/arrays.js';
import { copyTrie, type NgramTrie, orderOf, ROOT } from './trie.js';

/** N-grams with their probabilities, and no back-off weights. */
export type NgramList = Omit<NgramTrie, 'logBackoff'>;

/**
 * Inserts into `trie` the n-grams of `extra` that it lacks, with a back-off weight of 1. The words of `extra` must begin
 * with those of `trie`. The result takes over the memory of `trie` if that was allocated with room to spare, so a model of
 * gigabytes is never held twice. A search for each n-gram of `extra`, and a move of each n-gram of `trie`.
 */
export function mergeInPlace(trie: NgramTrie, extra: NgramList): NgramTrie {
  const { nodes, places, parents } = findInsertions(trie, extra);
  const numNodes = trie.word.length;
  const numHistories = trie.firstOfOrder[orderOf(trie)];
  const roomy = roomIn(trie) >= nodes.length ? trie : copyTrie(trie, nodes.length);
  const [firstChild, word] = [roomy.firstChild, roomy.word].map((column) => longer(column, nodes.length));
  const logProb = longer(roomy.logProb, nodes.length);
  const logBackoff = longer(roomy.logBackoff, nodes.length);
  logBackoff.fill(0, numNodes);

  // Going backwards, the old nodes after the i-th new one move up by i + 1.
  for (let i = nodes.length - 1, end = numNodes; i >= 0; end = places[i--]) {
    const [begin, node] = [places[i], places[i] + i];
    firstChild.copyWithin(node + 1, begin, end + 1);
    word.copyWithin(node + 1, begin, end);
    logProb.copyWithin(node + 1, begin, end);
    firstChild[node] = firstChild[node + 1];
    word[node] = extra.word[nodes[i]];
    logProb[node] = extra.logProb[nodes[i]];
    // The highest order has no back-off weights, and its pages take no memory while they are left untouched.
    if (begin >= numHistories) continue;
    logBackoff.copyWithin(node + 1, begin, Math.min(end, numHistories));
    logBackoff[node] = 0;
  }
  for (let node = 0, numBefore = 0; node < firstChild.length; node++) {
    while (numBefore < parents.length && parents[numBefore] < node) numBefore++;
    firstChild[node] += numBefore;
  }
  const firstOfOrder = [ROOT];
  for (let order = 0; order <= Math.max(orderOf(trie), orderOf(extra)); order++)
    firstOfOrder.push(firstChild[firstOfOrder[order]]);
  return { words: extra.words, firstOfOrder, firstChild, word, logProb, logBackoff };
}

/**
 * For each n-gram that is new, in order: its node in `extra`, the node of `trie` before which it goes, and the node that
 * its parent will be in the result.
 */
function findInsertions(trie: NgramTrie, extra: NgramList) {
  const [nodes, places, parents] = [new IntList(), new IntList(), new IntList()];
  const [placeOf, resultOf] = [new Int32Array(extra.word.length), new Int32Array(extra.word.length)];
  const isNew = new Uint8Array(extra.word.length);
  for (let parent = ROOT; parent < extra.firstOfOrder[orderOf(extra)]; parent++) {
    const begin = trie.firstChild[placeOf[parent]];
    const end = isNew[parent] ? begin : trie.firstChild[placeOf[parent] + 1];
    for (let node = extra.firstChild[parent]; node < extra.firstChild[parent + 1]; node++) {
      const place = lowerBound(trie.word, begin, end, extra.word[node]);
      placeOf[node] = place;
      resultOf[node] = place + nodes.length;
      if (place < end && trie.word[place] === extra.word[node]) continue;
      isNew[node] = 1;
      nodes.push(node);
      places.push(place);
      parents.push(resultOf[parent]);
    }
  }
  return { nodes: nodes.view(), places: places.view(), parents: parents.view() };
}

function roomIn({ firstChild, word, logProb, logBackoff }: NgramTrie): number {
  const spareBytes = [firstChild, word, logProb, logBackoff].map(
    ({ buffer, byteOffset, byteLength }) => buffer.byteLength - byteOffset - byteLength,
  );
  return Math.min(...spareBytes) / 4;
}

function longer<T extends Int32Array | Float32Array>(column: T, count: number): T {
  return Reflect.construct(column.constructor, [column.buffer, column.byteOffset, column.length + count]);
}
