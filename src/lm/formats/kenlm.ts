import { ByteCursor } from '../../io/bytes.js';
import type { InputFile } from '../../io/input-file.js';
import { lowerBound } from '../../support/arrays.js';
import type { NgramTrie } from '../trie.js';
import { bitsFor, type FieldReader, type Level, packedEntries, turnForwards } from './backward-trie.js';

/** What `build_binary` was asked for with `-q` and with `-a`. */
interface Compression {
  quantizesWeights: boolean;
  compressesPointers: boolean;
}

/** How the entries of one order hold their weights, which follow the word. */
interface Weights {
  numBits: number;
  logProb(field: FieldReader, entry: number, offset: number): number;
  logBackoff(field: FieldReader, entry: number, offset: number): number;
}

/** How the entries of one order tell where their children begin. An entry holds only the low bits. */
interface Pointers {
  numBits: number;
  highBits(entry: number): number;
}

/** How every KenLM binary begins. */
export const KENLM_MAGIC = 'mmap lm http://kheafield.com/code ';

const FORMAT_VERSION = 5;
const TRIE_VERSION = 1;
const UNIGRAM_BYTES = 16;
const QUANTIZER_VERSION = 2;
const MAX_QUANTIZED_BITS = 25;
const POINTER_TABLE_VERSION = 0;
/** Where the header's fields lie. Before the order come the magic and some numbers that show the byte order. */
const AT = { one: 60, order: 88, kind: 96, hasWords: 100, trieVersion: 104, counts: 108 };

/** The kinds of binary, indexed by the number in the header. A kind that cannot be read has only a name. */
const KINDS: (string | Compression)[] = [
  'probing',
  'rest-probing',
  { quantizesWeights: false, compressesPointers: false },
  { quantizesWeights: true, compressesPointers: false },
  { quantizesWeights: false, compressesPointers: true },
  { quantizesWeights: true, compressesPointers: true },
];

/** What KenLM gives the `<unk>` that it adds to a model without one. */
const INVENTED_LOG_PROB = -100;
const USE_ARPA = 'Use the ARPA file that it was built from';

/**
 * Reads a KenLM binary of any of the four trie kinds.
 *
 * Where pruning kept "a b c" and took "b c", KenLM puts "b c" back, with the probability that backing off gives it.
 * Nothing marks such an entry, and KenLM scores by it, so it is read as any other.
 */
export async function readKenlm(file: InputFile): Promise<NgramTrie> {
  const compression = checkHeader(file);
  const cursor = new ByteCursor(await file.bytes(), file.diagnostics);
  cursor.skip(AT.counts);
  const counts = Array.from({ length: cursor.bytes[AT.order] }, () => cursor.int64());
  if (counts.length < 2 || counts[0] === 0 || counts.some((count) => count < 0 || count >= 2 ** 31))
    cursor.corrupt('its n-gram counts are invalid');
  cursor.skip(-cursor.position & 7);
  // The number of words, and their hashes.
  cursor.skip(8 + 8 * counts[0]);
  const levels = mapLevels(cursor, counts, compression);
  const words = Array.from({ length: counts[0] }, () => cursor.textUntil(0));
  if (words[0] !== '<unk>') cursor.corrupt('its words do not begin with <unk>');
  const firstWord = hasInventedUnknownWord(levels) ? 1 : 0;
  return turnForwards(file, cursor, levels, words.slice(firstWord), firstWord);
}

/** Checks the header from the file's first bytes, so that a huge file is not read only to be refused. */
function checkHeader({ head, diagnostics }: InputFile): Compression {
  const refuse = (what: string, remedy: string): never =>
    diagnostics.fatal(undefined, `this is a KenLM binary ${what}`, remedy);
  const label = head.toString('latin1', KENLM_MAGIC.length, AT.one);
  if (label.startsWith('incomplete')) refuse('that did not finish building', USE_ARPA);
  if (head.length < AT.counts) refuse('that is truncated', 'Copy or download it again');
  const version = Number(/^format version (\d+)/.exec(label)?.[1]);
  if (version !== FORMAT_VERSION) refuse(`of another format version than ${FORMAT_VERSION}`, USE_ARPA);
  if (head.readFloatLE(AT.one) !== 1) refuse('from a big-endian machine, or an old 32-bit one', USE_ARPA);
  const kind = KINDS[head.readUInt32LE(AT.kind)] ?? refuse('of no known kind', USE_ARPA);
  if (typeof kind === 'string') {
    const remedy = `${USE_ARPA}, or a binary from \`build_binary trie\``;
    return refuse(`of the ${kind} kind, which keeps only hashes of its n-grams`, remedy);
  }
  if (head.readUInt32LE(AT.trieVersion) !== TRIE_VERSION) refuse('with a trie of no known version', USE_ARPA);
  if (head[AT.hasWords] === 0) {
    const remedy = `${USE_ARPA}, or run \`build_binary trie\` without -v`;
    refuse('that was built without its vocabulary, so it keeps only hashes of its words', remedy);
  }
  return kind;
}

/** Whether word 0 is an `<unk>` that KenLM added, and that the original model lacked. */
function hasInventedUnknownWord([unigrams, ...higher]: Level[]): boolean {
  if (unigrams.logProb(0) !== INVENTED_LOG_PROB || unigrams.firstChild(1) > 0) return false;
  for (const level of higher)
    for (let entry = 0; entry < level.capacity; entry++) if (level.word(entry) === 0) return false;
  return true;
}

/** Finds each order's place in a KenLM trie, and leaves the cursor after them. */
function mapLevels(cursor: ByteCursor, counts: number[], compression: Compression): Level[] {
  const { bytes } = cursor;
  const top = counts.length - 1;
  const weightsByDepth = compression.quantizesWeights ? readQuantizer(cursor, top) : undefined;
  const wordBits = bitsFor(counts[0]);

  return counts.map((capacity, depth): Level => {
    if (depth === 0) {
      const base = cursor.skip((capacity + 2) * UNIGRAM_BYTES);
      return {
        capacity,
        word: (entry) => entry,
        logProb: (entry) => bytes.readFloatLE(base + entry * UNIGRAM_BYTES),
        logBackoff: (entry) => bytes.readFloatLE(base + entry * UNIGRAM_BYTES + 4),
        firstChild: (entry) => bytes.readUInt32LE(base + entry * UNIGRAM_BYTES + 8),
      };
    }
    const weights = weightsByDepth?.[depth] ?? plainWeights(depth < top);
    const numChildren = depth < top ? counts[depth + 1] : 0;
    const pointers: Pointers =
      compression.compressesPointers && depth < top
        ? readPointerTable(cursor, capacity + 1, numChildren)
        : { numBits: bitsFor(numChildren), highBits: () => 0 };
    const pointerOffset = wordBits + weights.numBits;
    const field = packedEntries(cursor, capacity, pointerOffset + pointers.numBits);
    return {
      capacity,
      word: (entry) => field(entry, 0, wordBits),
      logProb: (entry) => weights.logProb(field, entry, wordBits),
      logBackoff: (entry) => (depth < top ? weights.logBackoff(field, entry, wordBits) : 0),
      firstChild: (entry) => pointers.highBits(entry) + field(entry, pointerOffset, pointers.numBits),
    };
  });
}

const floatBits = new Int32Array(1);
const floatValue = new Float32Array(floatBits.buffer);

function asFloat(bits: number): number {
  floatBits[0] = bits;
  return floatValue[0];
}

/** A log-probability is never positive, so it is stored without its sign. */
function plainWeights(hasBackoff: boolean): Weights {
  return {
    numBits: hasBackoff ? 63 : 31,
    logProb: (field, entry, offset) => -asFloat(field(entry, offset, 31)),
    logBackoff: (field, entry, offset) => asFloat(field(entry, offset + 31, 32)),
  };
}

/** Each order above the unigrams has a table of probabilities, and each but the top one of back-off weights. */
function readQuantizer(cursor: ByteCursor, top: number): Weights[] {
  const [version, probBits, middleBackoffBits] = cursor.bytes.subarray(cursor.skip(8));
  if (version !== QUANTIZER_VERSION || Math.max(probBits, middleBackoffBits) > MAX_QUANTIZED_BITS)
    cursor.corrupt('its quantizer is of no known kind');
  const readTable = (numBits: number): Float32Array => {
    cursor.require(4 * 2 ** numBits);
    return Float32Array.from({ length: 2 ** numBits }, () => cursor.float32());
  };
  const weights: Weights[] = [];
  for (let depth = 1; depth <= top; depth++) {
    const backoffBits = depth < top ? middleBackoffBits : 0;
    const logProbs = readTable(probBits);
    const logBackoffs = depth < top ? readTable(backoffBits) : Float32Array.of(0);
    weights[depth] = {
      numBits: backoffBits + probBits,
      logProb: (field, entry, offset) => logProbs[field(entry, offset + backoffBits, probBits)],
      logBackoff: (field, entry, offset) => logBackoffs[field(entry, offset, backoffBits)],
    };
  }
  return weights;
}

/**
 * Pointers only grow, so a table can give the first entry that has each value of their high bits. With 2 low bits,
 * the pointers 0 3 5 6 9 are stored as 0 3 1 2 1, and the table is 0 2 4.
 */
function readPointerTable(cursor: ByteCursor, numPointers: number, maxPointer: number): Pointers {
  const start = cursor.position;
  const [version, maxHighBits] = [cursor.uint8(), cursor.uint8()];
  if (version !== POINTER_TABLE_VERSION) cursor.corrupt('its pointers are compressed in no known way');
  // The file does not say how many bits went to the table: it is the least number that makes the file smallest.
  const allBits = bitsFor(maxPointer);
  const sizeWith = (numHighBits: number): number =>
    64 * (maxPointer >>> (allBits - numHighBits)) - numPointers * numHighBits;
  let numHighBits = 0;
  for (let bits = 1; bits <= Math.min(allBits, maxHighBits); bits++)
    if (sizeWith(bits) < sizeWith(numHighBits)) numHighBits = bits;
  const numBits = allBits - numHighBits;

  // The table lies on a multiple of 8 bytes, after 8 for its header. It is given 7 more to get there.
  const length = (maxPointer >>> numBits) + 1;
  cursor.position = start;
  const base = 8 * Math.ceil(cursor.skip(8 * (length + 1) + 7) / 8) + 8;
  const firstEntries = Int32Array.from({ length }, (_, i) => cursor.bytes.readInt32LE(base + 8 * i));
  const step = 2 ** numBits;
  return { numBits, highBits: (entry) => (lowerBound(firstEntries, 0, length, entry + 1) - 1) * step };
}
