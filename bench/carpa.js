// Times the update of a Vosk model whose G.carpa is as large as real ones: node bench/carpa.js MODEL TEXT MILLIONS...
// MODEL is a Vosk model with rescore/. For each size, a copy gets a random 4-gram of that many million n-grams over its
// words, and TEXT is mixed into it.
import { cpSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { readFileWith } from '../dist/io/inputs.js';
import { isReserved } from '../dist/io/reserved-words.js';
import { readSymbols } from '../dist/io/symbols.js';
import { encodeCarpa } from '../dist/lm/formats/carpa.js';
import { allocateNodes } from '../dist/lm/trie.js';
import { DISK } from '../dist/pipeline/disk/disk.js';
import { replaceFile } from '../dist/pipeline/disk/write-file.js';
import { Random } from '../dist/support/random.js';
import { formatBytes } from '../dist/support/text.js';
import { HCLG, measure } from './measure.js';

/** The shares of bigrams, trigrams and 4-grams, and of the shorter ones that have children, as pruning leaves them. */
const SHARES = [0.1, 0.45, 0.45];
const HISTORIES = 0.4;

/** @type {(words: string[], size: number) => import('../dist/lm/trie.js').NgramTrie} */
function randomModel(words, size) {
  const random = new Random(1);
  const { firstChild, word, logProb, logBackoff } = allocateNodes(Math.ceil(1.1 * size));
  const firstOfOrder = [0, 1, words.length + 1];
  let numNodes = words.length + 1;
  firstChild[0] = 1;
  for (const id of words.keys()) [word[id + 1], logProb[id + 1]] = [id, -Math.log10(words.length)];
  for (const [i, share] of SHARES.entries()) {
    const [begin, end] = firstOfOrder.slice(-2);
    const chance = i === 0 ? 1 : HISTORIES;
    const meanGap = (words.length * chance * (end - begin)) / (share * size);
    for (let history = begin; history < end; history++) {
      firstChild[history] = numNodes;
      if (random.next() >= chance) continue;
      const first = numNodes;
      const gap = () => Math.floor(-Math.log(1 - random.next()) * (meanGap - 0.5));
      for (let id = gap(); id < words.length; id += 1 + gap()) word[numNodes++] = id;
      logProb.fill(-Math.log10(2 * (numNodes - first)), first, numNodes);
      if (numNodes > first) logBackoff[history] = -0.3;
    }
    firstOfOrder.push(numNodes);
  }
  firstChild.fill(numNodes, firstOfOrder.at(-2), numNodes + 1);
  return { words, firstOfOrder, firstChild, word: word.subarray(0, numNodes), logProb, logBackoff };
}

const [model, text, ...sizes] = process.argv.slice(2);
const table = await readFileWith(DISK, join(model, 'graph/words.txt'), readSymbols);
const words = [...table].map(([word]) => word).filter((word) => !isReserved(word));
console.log('| n-grams | G.carpa | time | peak memory |');
for (const millions of sizes) {
  const scratch = mkdtempSync(join(tmpdir(), 'hclg-carpa-'));
  const carpa = join(scratch, 'model/rescore/G.carpa');
  cpSync(model, join(scratch, 'model'), { recursive: true });
  const trie = randomModel(words, 1e6 * Number(millions));
  await replaceFile(carpa, encodeCarpa(trie, table));
  const recipe = {
    grammar: { path: 'model/rescore/G.fst', mix: [{ path: resolve(text) }] },
    lexicon: { guess: true },
    model: { format: 'vosk', path: 'model' },
    output: { target: 'vosk' },
  };
  writeFileSync(join(scratch, 'recipe.json'), JSON.stringify(recipe));
  const { seconds, peakBytes } = await measure(`${HCLG} build recipe.json --no-cache --out new`, scratch);
  const { size } = statSync(carpa);
  console.log(
    `| ${(trie.word.length / 1e6).toFixed(0)} million | ${formatBytes(size)} | ${seconds.toFixed(0)} s | ${formatBytes(peakBytes)}, ${(peakBytes / size).toFixed(1)} times the file |`,
  );
  rmSync(scratch, { recursive: true });
}
