import type { IntList } from '../support/arrays.js';
import { grouped } from '../support/text.js';
import type { Diagnostics } from './diagnostics.js';
import type { InputFile } from './input-file.js';

const REMEDY = 'Copy, download or write it again';

/**
 * Reads binary values from `bytes`, and reports a read past their end as a truncated file. They are either the whole
 * file or, in a `streaming` cursor, a window on it that `need` moves forward.
 */
export class ByteCursor {
  /** The index in `bytes` of the next value. */
  position = 0;
  littleEndian = true;
  view: DataView;
  /** How many bytes of the file come before the window. */
  private passed = 0;

  constructor(
    public bytes: Buffer,
    private readonly diagnostics: Diagnostics,
    private readonly chunks?: AsyncIterator<Buffer>,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** A cursor for a file that may be too large for memory. Each read must be covered by an earlier `need`. */
  static streaming(file: InputFile): ByteCursor {
    return new ByteCursor(Buffer.alloc(0), file.diagnostics, file.chunks());
  }

  /** How many bytes can be read without waiting. A hot loop tests this, to avoid an `await` for each value. */
  get remaining(): number {
    return this.bytes.length - this.position;
  }

  /** The position counted from the start of the file. */
  get offset(): number {
    return this.passed + this.position;
  }

  /** Brings the next `length` bytes into the window, or returns false if the file ends first. */
  async has(length: number): Promise<boolean> {
    if (this.remaining >= length || !this.chunks) return this.remaining >= length;
    const pieces = [this.bytes.subarray(this.position)];
    let total = this.remaining;
    while (total < length) {
      const { done, value } = await this.chunks.next();
      if (done) break;
      pieces.push(value);
      total += value.length;
    }
    this.passed += this.position;
    this.position = 0;
    this.bytes = Buffer.concat(pieces, total);
    this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset, total);
    return total >= length;
  }

  /** As `has`, but it is an error if the file ends first. */
  async need(length: number): Promise<void> {
    await this.has(length);
    this.require(length);
  }

  /** Checks that `length` more bytes are in memory. A count from the file must pass this before it sizes anything. */
  require(length: number): void {
    if (length < 0) this.corrupt('a count is negative');
    if (length > this.remaining) this.truncated();
  }

  corrupt(cause: string): never {
    const place = `noticed at byte ${grouped(this.offset)}`;
    return this.diagnostics.fatal(undefined, `the file is corrupt: ${cause} (${place})`, REMEDY);
  }

  private truncated(): never {
    const end = `it ends too soon, after ${grouped(this.passed + this.bytes.length)} bytes`;
    return this.diagnostics.fatal(undefined, `the file is truncated or corrupt: ${end}`, REMEDY);
  }

  /** Passes over `length` bytes and returns where they begin. */
  skip(length: number): number {
    this.require(length);
    this.position += length;
    return this.position - length;
  }

  /** The next `length` bytes, without a copy. They stay valid when the window moves. */
  take(length: number): Buffer {
    return this.bytes.subarray(this.skip(length), this.position);
  }

  /** `need` and then `take`. */
  async read(length: number): Promise<Buffer> {
    await this.need(length);
    return this.take(length);
  }

  uint8(): number {
    return this.bytes[this.skip(1)];
  }

  uint16(): number {
    return this.view.getUint16(this.skip(2), this.littleEndian);
  }

  int16(): number {
    return this.view.getInt16(this.skip(2), this.littleEndian);
  }

  int32(): number {
    return this.view.getInt32(this.skip(4), this.littleEndian);
  }

  uint32(): number {
    return this.int32() >>> 0;
  }

  int64(): number {
    return this.littleEndian
      ? this.uint32() + this.int32() * 2 ** 32
      : this.int32() * 2 ** 32 + this.uint32();
  }

  /** Replaces the contents of `list` by the next `count` integers. */
  int32s(count: number, list: IntList): void {
    const begin = this.skip(4 * count);
    list.resize(count);
    const { view, littleEndian } = this;
    const { values } = list;
    for (let i = 0; i < count; i++) values[i] = view.getInt32(begin + 4 * i, littleEndian);
  }

  float32(): number {
    return this.view.getFloat32(this.skip(4), this.littleEndian);
  }

  float64(): number {
    return this.view.getFloat64(this.skip(8), this.littleEndian);
  }

  /** The text up to a terminating byte, which is passed over too. */
  textUntil(terminator: number): string {
    const end = this.bytes.indexOf(terminator, this.position);
    const begin = this.skip((end < 0 ? this.bytes.length : end) + 1 - this.position);
    return this.bytes.toString('utf8', begin, end);
  }
}
