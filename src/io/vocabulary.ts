import { grown, IntList } from '../support/arrays.js';
import { ABSENT, HashIndex } from '../support/hash.js';
import { Line } from './line.js';
import { hashOfBytes, indexWords, type WordIndex } from './word-index.js';

const ownLine = new Line();

/** Numbers the distinct words of a file straight from its bytes. Each becomes a string only once. */
export class Vocabulary {
  readonly words: string[] = [];
  private readonly index = new HashIndex();
  private spellings = new Uint8Array(1024);
  /** Word `i` is spelled `spellings[offsets[i]…offsets[i + 1])`. */
  private readonly offsets = new IntList();

  constructor() {
    this.offsets.push(0);
  }

  intern(line: Line, field: number): number {
    const { bytes } = line;
    const begin = line.begin[field];
    const end = line.end[field];
    const hash = hashOfBytes(bytes, begin, end);
    for (let word = this.index.first(hash); word !== ABSENT; word = this.index.next(hash)) {
      if (this.isAt(word, line, field)) return word;
    }
    this.index.insert(hash, this.words.length);
    let offset = this.offsets.values[this.words.length];
    if (offset + end - begin > this.spellings.length)
      this.spellings = grown(this.spellings, offset + end - begin);
    for (let at = begin; at < end; at++) this.spellings[offset++] = bytes[at];
    this.offsets.push(offset);
    return this.words.push(line.text(field)) - 1;
  }

  /** As `intern`, for a word that comes from no file. It must hold no white space. */
  add(word: string): number {
    ownLine.bytes = Buffer.from(`${word}\n`);
    ownLine.scan(0);
    return this.intern(ownLine, 0);
  }

  /** Whether `intern` or `add` has had this word. */
  has(word: string): boolean {
    const bytes = Buffer.from(word);
    const hash = hashOfBytes(bytes, 0, bytes.length);
    let id = this.index.first(hash);
    while (id !== ABSENT && this.words[id] !== word) id = this.index.next(hash);
    return id !== ABSENT;
  }

  /** The words so far, for other threads to look up. */
  shared(): WordIndex {
    return indexWords(
      this.spellings.subarray(0, this.offsets.values[this.words.length]),
      this.offsets.view(),
    );
  }

  /** Whether the field spells `word`. */
  isAt(word: number, line: Line, field: number): boolean {
    const { bytes } = line;
    const { spellings } = this;
    const begin = line.begin[field];
    const length = line.end[field] - begin;
    const offset = this.offsets.values[word];
    if (this.offsets.values[word + 1] - offset !== length) return false;
    for (let i = 0; i < length; i++) if (spellings[offset + i] !== bytes[begin + i]) return false;
    return true;
  }
}
