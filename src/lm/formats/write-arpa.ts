import { SENTENCE_END } from '../../io/reserved-words.js';
import { NEVER, type NgramTrie, orderOf } from '../trie.js';

const [TAB, NEWLINE, SPACE, MINUS, POINT, ZERO] = Buffer.from('\t\n -.0');
const CHUNK_BYTES = 1 << 20;
/** Two numbers, and the white space around them. */
const MAX_BYTES_BESIDE_WORDS = 32;

/**
 * A model as an ARPA file, in chunks. A chunk's memory is used again for the one after the next, which is all that
 * `writeChunks` needs.
 */
export function* encodeArpa(trie: NgramTrie): Generator<Uint8Array> {
  const { firstOfOrder } = trie;
  const orders = Array.from({ length: orderOf(trie) }, (_, i) => i + 1);
  const sizes = orders.map((order) => `ngram ${order}=${firstOfOrder[order + 1] - firstOfOrder[order]}\n`);
  yield Buffer.from(`\\data\\\n${sizes.join('')}`);
  const encoder = new LineEncoder(trie);
  for (const order of orders) {
    yield Buffer.from(`\n\\${order}-grams:\n`);
    const path = Int32Array.from(firstOfOrder.slice(0, order + 1));
    while (path[order] < firstOfOrder[order + 1]) yield encoder.nextChunk(path);
  }
  yield Buffer.from('\n\\end\\\n');
}

class LineEncoder {
  /** Word `i` is spelled `spellings[offsets[i]…offsets[i + 1])`. */
  private readonly spellings: Buffer;
  private readonly offsets: Int32Array;
  private readonly buffers: Buffer[];
  private readonly sentenceEnd: number;

  constructor(private readonly trie: NgramTrie) {
    const { words } = trie;
    this.spellings = Buffer.from(words.join(''));
    this.offsets = new Int32Array(words.length + 1);
    let longest = 0;
    for (const [id, word] of words.entries()) {
      this.offsets[id + 1] = this.offsets[id] + Buffer.byteLength(word);
      longest = Math.max(longest, this.offsets[id + 1] - this.offsets[id]);
    }
    const size = CHUNK_BYTES + orderOf(trie) * (longest + 1) + MAX_BYTES_BESIDE_WORDS;
    this.buffers = [Buffer.allocUnsafe(size), Buffer.allocUnsafe(size)];
    this.sentenceEnd = words.indexOf(SENTENCE_END);
  }

  /** The lines from the n-gram at the end of `path` on. `path` holds a node of each order, and is moved along. */
  nextChunk(path: Int32Array): Uint8Array {
    const { spellings, offsets, sentenceEnd } = this;
    const { firstOfOrder, firstChild, word, logProb, logBackoff } = this.trie;
    const order = path.length - 1;
    const isHistory = order < orderOf(this.trie);
    const [bytes] = this.buffers.reverse();
    let at = 0;
    for (const end = firstOfOrder[order + 1]; path[order] < end && at < CHUNK_BYTES; path[order]++) {
      const node = path[order];
      for (let k = order - 1; k > 0; k--) while (firstChild[path[k] + 1] <= path[k + 1]) path[k]++;
      at = writeLogarithm(bytes, at, logProb[node]);
      for (let k = 1; k <= order; k++) {
        bytes[at++] = k === 1 ? TAB : SPACE;
        const id = word[path[k]];
        for (let i = offsets[id], last = offsets[id + 1]; i < last; i++) bytes[at++] = spellings[i];
      }
      if (isHistory && word[node] !== sentenceEnd) {
        bytes[at++] = TAB;
        at = writeLogarithm(bytes, at, logBackoff[node]);
      }
      bytes[at++] = NEWLINE;
    }
    return bytes.subarray(0, at);
  }
}

/** Writes six decimals, which is what a 32-bit float holds of a usual one, and returns where they end. */
function writeLogarithm(bytes: Buffer, from: number, value: number): number {
  let at = from;
  const millionths = Math.round(Math.min(Math.abs(value), -NEVER) * 1e6) | 0;
  if (value < 0 && millionths > 0) bytes[at++] = MINUS;
  const whole = (millionths / 1e6) | 0;
  if (whole >= 10) bytes[at++] = ZERO + ((whole / 10) | 0);
  bytes[at++] = ZERO + (whole % 10);
  let rest = millionths - whole * 1e6;
  if (rest === 0) return at;
  bytes[at] = POINT;
  for (let digit = 6; digit > 0; digit--, rest = (rest / 10) | 0) bytes[at + digit] = ZERO + (rest % 10);
  return at + 7;
}
