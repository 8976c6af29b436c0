import { isSeparator, NEWLINE, parseNumberAt } from '../../io/line.js';
import { MAX_LINE_BYTES } from '../../io/lines.js';
import { addToHash, findWord, type VocabularyTable } from '../../io/vocabulary.js';
import { ABSENT } from '../../support/hash.js';
import { NO_NODE } from '../trie.js';
import { type ClosedOrders, HistoryFinder } from './history-finder.js';
import type { NgramColumns } from './trie-builder.js';

/** A back-off weight above this would overflow a 32-bit cost. */
export const MAX_LOG_BACKOFF = 1e30;

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
/** Up to the nine digits that a 32-bit integer holds. */
const POWERS_OF_TEN = Float64Array.of(1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9);

/** Whole lines from one section of an ARPA file, with all that another thread needs to parse them. */
export interface ArpaBlock {
  bytes: Uint8Array;
  words: VocabularyTable;
  trie: ClosedOrders;
  /** The columns, in shared memory, that receive the block's n-grams. */
  room: NgramColumns;
}

/** How much of a block was parsed. Each line gave one n-gram. */
export interface Parsed {
  order: number;
  numLines: number;
  numBytes: number;
}

/**
 * Parses a block up to its first line that is not a well-formed n-gram of known words. The remaining lines are left to
 * `ArpaParser`, which alone numbers words and reports damage, so no result depends on which thread ran this.
 */
export function parseArpaBlock(block: ArpaBlock): Parsed {
  return new BlockParser(block).parse(block.room);
}

class BlockParser {
  private readonly bytes: Buffer;
  private readonly words: VocabularyTable;
  private readonly order: number;
  private readonly histories: HistoryFinder;
  private readonly ngram: Int32Array;
  private at = 0;
  /** Where the previous line's first word begins, and the offset from there at which each of its words ends. */
  private lastBegin = 0;
  private readonly lastEnds: Int32Array;

  constructor({ bytes, words, trie }: ArpaBlock) {
    // A Buffer comes to another thread as a plain array.
    this.bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.words = words;
    this.order = trie.order;
    this.histories = new HistoryFinder(trie);
    this.ngram = new Int32Array(trie.order);
    this.lastEnds = new Int32Array(trie.order);
  }

  parse(room: NgramColumns): Parsed {
    const { bytes, order } = this;
    let numLines = 0;
    let numBytes = 0;
    while (numBytes < bytes.length && numLines < room.word.length && this.parseLine(room, numLines)) {
      numBytes = this.at;
      numLines++;
    }
    return { order, numLines, numBytes };
  }

  /** Fills a row and moves to the next line, unless the line is unsound. */
  private parseLine(into: NgramColumns, row: number): boolean {
    const { bytes, ngram, order, histories, at: begin } = this;
    const logProb = this.number();
    if (!(logProb <= 0)) return false;
    const firstWord = this.at;
    for (let i = row === 0 ? 0 : this.passRepeatedWords(); i < order; i++) {
      ngram[i] = this.word();
      if (ngram[i] === ABSENT) return false;
      this.lastEnds[i] = this.at - firstWord;
    }
    this.lastBegin = firstWord;
    const logBackoff = bytes[this.at] === NEWLINE ? 0 : this.number();
    if (!(logBackoff < MAX_LOG_BACKOFF) || bytes[this.at++] !== NEWLINE) return false;
    if (this.at - begin > MAX_LINE_BYTES || histories.crossesSentenceBoundary(ngram)) return false;
    into.parent[row] = histories.parentOf(ngram);
    into.word[row] = ngram[order - 1];
    into.logProb[row] = logProb;
    into.logBackoff[row] = logBackoff;
    return into.parent[row] !== NO_NODE;
  }

  /** Skips the words that repeat the previous line, and returns how many. Comparing is cheaper than a hash look-up. */
  private passRepeatedWords(): number {
    const { bytes, at, lastBegin, lastEnds, order } = this;
    const length = lastEnds[order - 2];
    let same = 0;
    while (same < length && bytes[at + same] === bytes[lastBegin + same]) same++;
    let count = 0;
    while (count < order - 1 && lastEnds[count] <= same) count++;
    if (count > 0) this.passSpace(at + lastEnds[count - 1]);
    return count;
  }

  /** Reads a short plain decimal in one pass and in integers, with the result that `parseNumberAt` has. */
  private number(): number {
    const { bytes, at: begin } = this;
    const first = bytes[begin] === MINUS ? begin + 1 : begin;
    let end = first;
    let digits = 0;
    for (let digit = bytes[end] - ZERO; digit >= 0 && digit <= 9; digit = bytes[++end] - ZERO)
      digits = (Math.imul(digits, 10) + digit) | 0;
    const point = end;
    if (bytes[point] === POINT) {
      for (let digit = bytes[++end] - ZERO; digit >= 0 && digit <= 9; digit = bytes[++end] - ZERO)
        digits = (Math.imul(digits, 10) + digit) | 0;
    }
    const numDecimals = Math.max(end - point - 1, 0);
    const isPlain =
      point > first && point - first + numDecimals < POWERS_OF_TEN.length && isSeparator(bytes[end]);
    while (!isSeparator(bytes[end])) end++;
    this.passSpace(end);
    if (!isPlain) return parseNumberAt(bytes, begin, end);
    const magnitude = digits / POWERS_OF_TEN[numDecimals];
    return first === begin ? magnitude : -magnitude;
  }

  private word(): number {
    const { bytes, at: begin } = this;
    let end = begin;
    let hash = 0;
    for (let byte = bytes[end]; !isSeparator(byte); byte = bytes[++end]) hash = addToHash(hash, byte);
    this.passSpace(end);
    return findWord(this.words, bytes, begin, end, hash);
  }

  /** Moves on from `end`, where a field ends, to the next field or to the newline. */
  private passSpace(end: number): void {
    const { bytes } = this;
    let at = end;
    for (let byte = bytes[at]; byte !== NEWLINE && isSeparator(byte); ) byte = bytes[++at];
    this.at = at;
  }
}
