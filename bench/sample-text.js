// Writes sentences drawn from a trigram, as a large text to train on: node bench/sample-text.js TRIGRAM WORDS OUT.txt
import { readFileWith } from '../dist/io/inputs.js';
import { encodeLines } from '../dist/io/text-buffer.js';
import { readNgrams } from '../dist/lm/formats/read-ngrams.js';
import { findChild, NO_NODE, ROOT } from '../dist/lm/trie.js';
import { DISK } from '../dist/pipeline/disk/disk.js';
import { writeChunks } from '../dist/pipeline/disk/write-file.js';
import { Random } from '../dist/support/random.js';
import { wordDrawer } from './draw-word.js';

const [source, wanted, target] = process.argv.slice(2);
const trie = await readFileWith(DISK, source, readNgrams);
const [START, END] = ['<s>', '</s>'].map((word) => trie.words.indexOf(word));
const drawWord = wordDrawer(trie, new Random(1));

function* sentences() {
  for (let numWords = 0; numWords < Number(wanted); ) {
    const sentence = [];
    for (let last = START, bigram = NO_NODE; last !== END; ) {
      const id = drawWord([ROOT, last + 1, bigram]);
      if (id === START) continue;
      if (id !== END) sentence.push(trie.words[id]);
      bigram = findChild(trie, last + 1, id);
      last = id;
    }
    numWords += sentence.length;
    if (sentence.length > 0) yield sentence.join(' ');
  }
}
await writeChunks(target, encodeLines(sentences()));
