import type { ByteCursor } from '../../io/byte-cursor.js';
import { lowerBound } from '../../support/arrays.js';
import { bitsFor, type FieldReader, type Level, packedEntries } from './backward-trie.js';

/** What `build_binary` was asked for with `-q` and with `-a`. */
export interface Compression {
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
  highPart(entry: number): number;
}

const UNIGRAM_BYTES = 16;
const QUANTIZER_VERSION = 2;
const MAX_QUANTIZED_BITS = 25;
const POINTER_TABLE_VERSION = 0;

/** Finds each order's place in a KenLM trie, and leaves the cursor after them. */
export function mapKenlmLevels(cursor: ByteCursor, counts: number[], compression: Compression): Level[] {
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
        : { numBits: bitsFor(numChildren), highPart: () => 0 };
    const pointerOffset = wordBits + weights.numBits;
    const field = packedEntries(cursor, capacity, pointerOffset + pointers.numBits);
    return {
      capacity,
      word: (entry) => field(entry, 0, wordBits),
      logProb: (entry) => weights.logProb(field, entry, wordBits),
      logBackoff: (entry) => (depth < top ? weights.logBackoff(field, entry, wordBits) : 0),
      firstChild: (entry) => pointers.highPart(entry) + field(entry, pointerOffset, pointers.numBits),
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
  const sizeWith = (highBits: number): number =>
    64 * (maxPointer >>> (allBits - highBits)) - numPointers * highBits;
  let highBits = 0;
  for (let bits = 1; bits <= Math.min(allBits, maxHighBits); bits++)
    if (sizeWith(bits) < sizeWith(highBits)) highBits = bits;
  const numBits = allBits - highBits;

  // The table lies on a multiple of 8 bytes, after 8 for its header. It is given 7 more to get there.
  const length = (maxPointer >>> numBits) + 1;
  cursor.position = start;
  const base = 8 * Math.ceil(cursor.skip(8 * (length + 1) + 7) / 8) + 8;
  const firstEntries = Int32Array.from({ length }, (_, i) => cursor.bytes.readInt32LE(base + 8 * i));
  const step = 2 ** numBits;
  return { numBits, highPart: (entry) => (lowerBound(firstEntries, 0, length, entry + 1) - 1) * step };
}
