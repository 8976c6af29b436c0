import { ByteCursor } from '../../io/bytes.js';
import type { Diagnostics } from '../../io/diagnostics.js';
import type { InputFile } from '../../io/input-file.js';
import { parseNumberAt } from '../../io/line.js';
import { utf8Chunks } from '../../io/lines.js';
import { IntList } from '../../support/arrays.js';
import { quote } from '../../support/text.js';

const SPACE = 0x20;
/** The first buffer for a large file. It holds most trees without growing, and is far smaller than a large network. */
const USUAL_BYTES = 1 << 25;
/**
 * Once glibc has freed a block of up to 32 MiB, it keeps all smaller ones in heaps that seldom shrink. So a file of
 * more than this is given a buffer past that size, whose unused pages cost nothing.
 */
const LARGE_BYTES = 1 << 21;
const BINARY_MARK = '\0B';

/** Reads Kaldi's objects, which are the same sequence of tokens and numbers in binary and in text. */
export class TokenReader {
  readonly isBinary: boolean;
  private readonly cursor: ByteCursor;
  private tokenBegin = 0;
  private tokenEnd = 0;

  private constructor(
    bytes: Buffer,
    private readonly diagnostics: Diagnostics,
  ) {
    this.cursor = new ByteCursor(bytes, diagnostics);
    this.isBinary = bytes.toString('latin1', 0, 2) === BINARY_MARK;
    if (this.isBinary) this.cursor.skip(2);
    else if (bytes.toString('utf8', 0, 3) === '\uFEFF') this.cursor.skip(3);
  }

  /** Reads `file` as far as `lastToken`. What follows a transition model can be a network of gigabytes. */
  static async open(file: InputFile, firstToken: string, lastToken: string): Promise<TokenReader> {
    if (file.head.length === 0)
      file.diagnostics.fatal(undefined, 'the file is empty', 'Check the step that wrote it');
    let bytes = Buffer.allocUnsafe((file.size > LARGE_BYTES ? USUAL_BYTES : file.size) + 1);
    let length = 0;
    for await (const chunk of file.startsWith(BINARY_MARK) ? file.chunks() : utf8Chunks(file)) {
      if (length === 0 && !chunk.subarray(0, 4096).includes(firstToken)) {
        const cause = `this is not the Kaldi file expected here: it must begin with ${firstToken}`;
        file.diagnostics.fatal(undefined, cause);
      }
      if (length + chunk.length >= bytes.length) bytes = Buffer.concat([bytes], 2 * (length + chunk.length));
      const searchFrom = Math.max(length - lastToken.length, 0);
      length += chunk.copy(bytes, length);
      file.recycle(chunk);
      if (bytes.subarray(searchFrom, length).includes(lastToken)) break;
    }
    bytes[length] = SPACE;
    const reader = new TokenReader(bytes.subarray(0, length + 1), file.diagnostics);
    reader.expect(firstToken);
    return reader;
  }

  /** Moves to the next token, which `is` can then compare without making a string of it. */
  advance(): void {
    const { cursor } = this;
    const { bytes } = cursor;
    let at = cursor.position;
    while (bytes[at] <= SPACE) at++;
    this.tokenBegin = at;
    while (bytes[at] > SPACE) at++;
    this.tokenEnd = at;
    cursor.skip(at + 1 - cursor.position);
  }

  is(token: string): boolean {
    if (this.tokenEnd - this.tokenBegin !== token.length) return false;
    for (let i = 0; i < token.length; i++) {
      if (this.cursor.bytes[this.tokenBegin + i] !== token.charCodeAt(i)) return false;
    }
    return true;
  }

  expect(token: string): void {
    this.advance();
    if (!this.is(token)) this.unexpected(token);
  }

  unexpected(expected: string): never {
    const end = Math.min(this.tokenEnd, this.tokenBegin + 40);
    const found = this.cursor.bytes.toString('utf8', this.tokenBegin, end);
    return this.corrupt(`expected ${expected}, not ${quote(found)}`);
  }

  corrupt(cause: string): never {
    if (this.isBinary) this.cursor.corrupt(cause);
    const line = this.cursor.bytes
      .subarray(0, this.tokenBegin)
      .reduce((count, byte) => count + +(byte === 0x0a), 1);
    return this.diagnostics.fatal(line, cause);
  }

  integer(): number {
    if (!this.isBinary) {
      this.advance();
      return this.tokenAsInteger();
    }
    // The size byte is negated for an unsigned integer.
    const size = this.cursor.uint8();
    if (size !== 4 && size !== 0xfc) this.corrupt('expected a 32-bit integer');
    return this.cursor.int32();
  }

  tokenAsInteger(): number {
    const value = this.tokenAsNumber();
    return value === (value | 0) ? value | 0 : this.unexpected('a whole number');
  }

  get size(): number {
    return this.cursor.bytes.length;
  }

  /** Reads a number of items, and fails if the rest of the file is too short to hold even a byte for each. */
  count(): number {
    const count = this.integer();
    this.requireBytes(count);
    return count;
  }

  requireBytes(length: number): void {
    this.cursor.require(length);
  }

  real(): number {
    if (!this.isBinary) {
      this.advance();
      return this.tokenAsNumber();
    }
    const size = this.cursor.uint8();
    if (size !== 4 && size !== 8) this.corrupt('expected a floating-point number');
    return size === 4 ? this.cursor.float32() : this.cursor.float64();
  }

  /** Reads a vector of integers into `list`. A tree holds millions of vectors, so the caller can reuse one list. */
  integers(list: IntList = new IntList()): IntList {
    list.length = 0;
    if (!this.isBinary) this.bracketed(() => list.push(this.tokenAsInteger()));
    else this.cursor.int32s(this.count(), list);
    return list;
  }

  reals(): number[] {
    if (!this.isBinary) return this.bracketed(() => this.tokenAsNumber());
    this.advance();
    const isDouble = this.is('DV');
    if (!isDouble && !this.is('FV')) this.unexpected('a vector');
    return Array.from({ length: this.count() }, () =>
      isDouble ? this.cursor.float64() : this.cursor.float32(),
    );
  }

  private tokenAsNumber(): number {
    const value = parseNumberAt(this.cursor.bytes, this.tokenBegin, this.tokenEnd);
    return Number.isNaN(value) ? this.unexpected('a number') : value;
  }

  private bracketed<T>(parse: () => T): T[] {
    this.expect('[');
    const values: T[] = [];
    for (this.advance(); !this.is(']'); this.advance()) values.push(parse());
    return values;
  }
}
