// Grows a trigram into a 4-gram of a given size, to measure how the cost of a build scales.
//
//   node bench/grow-model.js TRIGRAM OUT.arpa.gz [N-GRAMS [uncut]]
//
// Text is sampled from the trigram, and each n-gram of it whose history the model already has joins the model, as a
// count cut-off would have it. With `uncut` every n-gram joins, which makes more than twice the histories.
// The new weights are plausible but not normalized.

import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { readFileWith } from '../dist/io/inputs.js';
import { encodeLines } from '../dist/io/text-buffer.js';
import { readNgrams } from '../dist/lm/formats/read-ngrams.js';
import { DISK } from '../dist/pipeline/disk/disk.js';
import { IntList } from '../dist/support/arrays.js';
import { PairMap } from '../dist/support/pair-map.js';
import { Random } from '../dist/support/random.js';
import { sortByGroup } from '../dist/support/sort.js';
import { wordDrawer } from './draw-word.js';

const ORDER = 4;
const [source, target, wanted = '38000000', uncut] = process.argv.slice(2);
const trie = await readFileWith(DISK, source, readNgrams);
const { firstChild, words } = trie;
const [START, END] = ['<s>', '</s>'].map((word) => words.indexOf(word));
const random = new Random(1);

// The grown model's nodes begin with the trigram's own, under the same numbers.
const children = new PairMap(Number(wanted));
const [parent, word, order] = [new IntList(), new IntList(), new IntList()];
for (const column of [parent, word, order]) column.push(0);
/**
 * @param {number} node
 * @param {number} id
 */
function childOf(node, id) {
  const child = children.getOrSet(node, id, word.length);
  if (child === word.length) {
    parent.push(node);
    word.push(id);
    order.push(order.values[node] + 1);
  }
  return child;
}

for (let node = 0; node < trie.word.length; node++)
  for (let child = firstChild[node]; child < firstChild[node + 1]; child++) childOf(node, trie.word[child]);

const drawWord = wordDrawer(trie, random);
while (word.length <= Number(wanted)) {
  for (let histories = [0, childOf(0, START)], id = START; id !== END; ) {
    id = drawWord(histories.slice(0, ORDER - 1));
    const numKnown = word.length;
    const ngrams = histories.slice(0, ORDER).map((node) => childOf(node, id));
    histories = [0, ...ngrams.filter((node) => uncut || node < numKnown)];
  }
}

/** @type {(node: number) => string} */
const spell = (node) =>
  (order.values[node] > 1 ? `${spell(parent.values[node])} ` : '') + words[word.values[node]];

const rank = new Int32Array(word.length);
/**
 * The n-grams of one order by history and then by word, as the trigram's own file has them. Lower orders come first.
 * @param {number} n
 */
function sortedNodes(n) {
  const nodes = new IntList();
  for (let node = 0; node < word.length; node++) if (order.values[node] === n) nodes.push(node);
  const histories = nodes.view().map((node) => rank[parent.values[node]]);
  const lastWords = nodes.view().map((node) => word.values[node]);
  const sorted = sortByGroup(histories, word.length, lastWords).map((at) => nodes.values[at]);
  for (let at = 0; at < sorted.length; at++) rank[sorted[at]] = at;
  return sorted;
}

function* lines() {
  const orders = order.view();
  yield '\\data\\';
  for (let n = 1; n <= ORDER; n++)
    yield `ngram ${n}=${orders.reduce((count, own) => count + Number(own === n), 0)}`;
  for (let n = 1; n <= ORDER; n++) {
    yield `\n\\${n}-grams:`;
    for (const node of sortedNodes(n)) {
      const logProb = trie.logProb[node] ?? trie.logProb[word.values[node] + 1] / 2 - 1 - random.next();
      const logBackoff = n < ORDER ? `\t${(trie.logBackoff[node] || -0.3 * random.next()).toFixed(4)}` : '';
      yield `${logProb.toFixed(4)}\t${spell(node)}${logBackoff}`;
    }
  }
  yield '\n\\end\\';
}
await pipeline(encodeLines(lines()), createGzip({ level: 1 }), createWriteStream(target));
